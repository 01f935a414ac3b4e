/* The generic plugin "anr": when events are taken and finished, and what is noted as a task. */
#include <QtCore/QAbstractEventDispatcher>
#include <QtCore/QSocketNotifier>
#include <QtCore/private/qthread_p.h>
#include <QtGui/QGenericPlugin>
#include <QtGui/QGuiApplication>
#include <qpa/qwindowsysteminterface_p.h>

#include "adapter.h"
#include "translator.h"

namespace
{

using Queue = QWindowSystemInterfacePrivate;

/* Notes each event that the main loop itself delivers, until the next one or the loop's wait. */
class TaskRecorder : public QObject
{
public:
	TaskRecorder(anr_client *owner, const QObject *ownNotifier)
		: client(owner), notifier(ownNotifier)
	{
		const auto *dispatcher = QAbstractEventDispatcher::instance();

		/* Which of the two follows the work depends on the kind of dispatcher. */
		connect(dispatcher, &QAbstractEventDispatcher::aboutToBlock, this,
			&TaskRecorder::end);
		connect(dispatcher, &QAbstractEventDispatcher::awake, this, &TaskRecorder::end);
		qApp->installEventFilter(this);
	}

	void end()
	{
		if (std::exchange(taskOpen, false))
			anr_task_end(client);
		outerDepth = INT_MAX;
	}

private:
	static const char *describe(QEvent::Type type)
	{
		switch (type) {
		case QEvent::Timer:
			return "timer";
		case QEvent::MetaCall:
			return "queued call";
		case QEvent::SockAct:
			return "socket";
		case QEvent::UpdateRequest:
			return "paint";
		default:
			return type >= QEvent::User ? "event" : nullptr;
		}
	}

	bool eventFilter(QObject *receiver, QEvent *event) override
	{
		const int depth = QObjectPrivate::get(this)->threadData.loadRelaxed()->scopeLevel;

		if (depth > outerDepth)
			return false;
		end();
		outerDepth = depth;

		const char *kind = describe(event->type());
		if (!kind || receiver == notifier)
			return false;

		/* A timer's or a notifier's parent says more than its own class. */
		const bool useParent = receiver->parent() && (event->type() == QEvent::SockAct ||
							      receiver->inherits("QTimer"));
		char name[ADAPTER_NAME_SIZE];
		snprintf(name, sizeof(name), "%s %s",
			 (useParent ? receiver->parent() : receiver)->metaObject()->className(),
			 kind);
		taskOpen = anr_task_begin(client, name) == 0;
		return false;
	}

	anr_client *const client;
	const QObject *const notifier;
	int outerDepth = INT_MAX; /* of the event in progress; deeper ones are part of it */
	bool taskOpen = false;
};

/*
 * One of anrd's events at a time goes through Qt's queue, with a mark behind it. Whichever loop
 * reaches the mark finishes the event: the main one after the slots have run, or one that a slot
 * runs. A loop that excludes user input leaves both in the queue.
 */
class Connection : public QObject, QWindowSystemEventHandler
{
public:
	explicit Connection(const adapter &connected)
		: base(connected), notifier(anr_get_fd(base.client), QSocketNotifier::Read),
		  tasks(base.client, &notifier)
	{
		connect(&notifier, &QSocketNotifier::activated, this, &Connection::beginBatch);
		if (base.window) {
			translator.emplace();
			Queue::installWindowSystemEventHandler(this);
		}
	}

	~Connection() override
	{
		Queue::removeWindowSystemEventhandler(this);
		notifier.setEnabled(false);
		anr_disconnect(base.client);
	}

private:
	static constexpr auto FINISH_MARKER = Queue::EventType(Queue::UserInputEvent | 0xff);

	void beginBatch()
	{
		using namespace std::chrono;

		if (currentEvent) {
			notifier.setEnabled(false);
			return;
		}
		batchStart =
			uint64_t(duration_cast<microseconds>(steady_clock::now().time_since_epoch())
					 .count());
		postNext();
	}

	void postNext()
	{
		tasks.end();
		while ((currentEvent = adapter_next_event(&base)) && !translator)
			anr_event_finish(currentEvent);
		if (!currentEvent)
			return;
		translator->post(base.client, currentEvent);
		Queue::windowSystemEventQueue.append(new Queue::WindowSystemEvent(FINISH_MARKER));
		QAbstractEventDispatcher::instance()->wakeUp();
	}

	void finish()
	{
		/* What came during this turn waits for the next, so that a drag lets Qt paint. */
		const bool batchDone = anr_event_get_time_usec(currentEvent) > batchStart;

		anr_event_finish(std::exchange(currentEvent, nullptr));
		notifier.setEnabled(true);
		if (!batchDone)
			postNext();
	}

	/* Whether Qt has read it from a device itself. A key without a scan code is made up. */
	bool isDuplicate(const Queue::WindowSystemEvent *event) const
	{
		switch (event->type) {
		case Queue::Key:
			if (static_cast<const Queue::KeyEvent *>(event)->nativeScanCode == 0)
				return false;
			[[fallthrough]];
		case Queue::Mouse:
		case Queue::Wheel:
		case Queue::Touch:
		case Queue::Tablet:
			return static_cast<const Queue::UserEvent *>(event)->timestamp !=
			       translator->timestamp;
		default:
			return false;
		}
	}

	bool sendEvent(Queue::WindowSystemEvent *event) override
	{
		if (event->type != FINISH_MARKER)
			return !isDuplicate(event) && QWindowSystemEventHandler::sendEvent(event);
		finish();
		return true;
	}

	adapter base;
	QSocketNotifier notifier;
	TaskRecorder tasks;
	std::optional<Translator> translator; /* in input mode */
	anr_event *currentEvent = nullptr;
	uint64_t batchStart = 0;
};

/* The platforms without a display server. */
bool platformReadsDevices()
{
	for (const char *name :
	     { "linuxfb", "eglfs", "vkkhrdisplay", "minimalegl", "minimal", "offscreen" })
		if (QGuiApplication::platformName() == QLatin1String(name))
			return true;
	return false;
}

} // namespace

class AnrPlugin : public QGenericPlugin
{
	Q_OBJECT
	Q_PLUGIN_METADATA(IID "org.qt-project.Qt.QGenericPluginFactoryInterface" FILE "anr.json")

public:
	QObject *create(const QString &, const QString &) override
	{
		static QPointer<Connection> connection;
		adapter base = {};

		/* Named twice, say in the environment and with -plugin. */
		if (connection)
			return new QObject;

		/* Qt has room for one handler, and without it Qt's own input cannot be kept out. */
		const bool input =
			adapter_wants_input(platformReadsDevices()) && !Queue::eventHandler;
		const int result = adapter_connect(&base, nullptr, input);
		if (result < 0) {
			fprintf(stderr, "anr: cannot start: %s\n", strerror(-result));
			return new QObject;
		}
		return connection = new Connection(base);
	}
};

#include "plugin.moc"
