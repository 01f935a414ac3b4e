/*
 * Zoo cases that hang inside templates of the C++ library. That code is compiled into the app, but
 * a report must blame the app's own function.
 */
#include <chrono>
#include <condition_variable>
#include <functional>
#include <future>
#include <mutex>
#include <string>
#include <thread>

#include "zoo.h"

namespace shop
{
class Basket
{
public:
	NOINLINE void hold()
	{
		const std::lock_guard<std::mutex> guard(mutex);

		zoo_signal_ready();
		std::this_thread::sleep_for(std::chrono::seconds(FOREVER));
	}

	NOINLINE std::size_t total(const std::string &currency) const
	{
		const std::lock_guard<std::mutex> guard(mutex);

		return currency.size();
	}

	template <typename Item> NOINLINE Item take()
	{
		std::unique_lock<std::mutex> lock(mutex);

		filled.wait(lock, [] { return false; });
		return Item();
	}

private:
	mutable std::mutex mutex;
	std::condition_variable filled;
};
} // namespace shop

namespace
{
shop::Basket basket;

void start_holder()
{
	zoo_start_thread("sync", [] { basket.hold(); });
	zoo_await_ready();
}

void ask_total()
{
	const std::function<void()> callback = [] { basket.total("EUR"); };

	callback();
}
ZOO_CASE(ask_total, "cxx-mutex", start_holder)

void take_item()
{
	basket.take<std::string>();
}
ZOO_CASE(take_item, "cxx-condition", nullptr)

NOINLINE void run_callback(const std::function<void()> &callback)
{
	callback();
	OPTIMISER_BARRIER();
}

void animate()
{
	run_callback([] { std::this_thread::sleep_for(std::chrono::seconds(FOREVER)); });
}
ZOO_CASE(animate, "cxx-lambda", nullptr)

NOINLINE void await_result()
{
	std::promise<int> promise;

	promise.get_future().get();
}
ZOO_CASE(await_result, "cxx-future", nullptr)
} // namespace
