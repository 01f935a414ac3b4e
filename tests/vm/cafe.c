/*
 * A test app that draws a self-order kiosk on /dev/fb0. A tap on a drink selects it. A tap on Pay
 * makes it hang for ever, on a mutex that the thread "sync" holds.
 */
#include <anr.h>
#include <poll.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>
#include <unistd.h>

#include "font.h"
#include "framebuffer.h"

#define PAPER 0xfff6efe4
#define WHITE 0xffffffff
#define INK 0xff33261c
#define FAINT 0xff8a7b6d
#define GREEN 0xff17694f

static const struct {
	const char *name, *price;
	uint32_t ground, cup;
} drinks[] = {
	{ "Espresso", "2.40", 0xffe9b384, 0xff5a3320 },
	{ "Flat white", "3.60", 0xfff3d9a4, 0xffb9773f },
	{ "Matcha", "4.10", 0xffbfdca8, 0xff4f8a3c },
	{ "Chai", "3.80", 0xfff0b7a4, 0xffb4532f },
	{ "Cold brew", "3.90", 0xffaed3e6, 0xff2f4858 },
	{ "Cocoa", "3.20", 0xffd9bfdc, 0xff6b3f3a },
};
static const struct box pay = { 596, 404, 780, 460 };

static struct framebuffer framebuffer;
static struct canvas canvas;
static struct font *font;
static pthread_mutex_t prices_lock = PTHREAD_MUTEX_INITIALIZER;
static sem_t syncing;

/* If x is positive, the text begins at x. If x is negative, the text ends at -x. */
static void write_text(int32_t x, int32_t y, int32_t size, bool bold, uint32_t colour,
		       const char *text)
{
	const struct text_style style = { font, size, bold };

	font_draw(&style, text, &canvas, x < 0 ? -x - font_measure(&style, text) : x, y, colour);
}

static struct box tile_of(size_t drink)
{
	const int32_t x = 20 + (int32_t)(drink % 3) * 186, y = 80 + (int32_t)(drink / 3) * 198;

	return (struct box){ x, y, x + 170, y + 182 };
}

static void draw_tile(size_t drink, bool selected)
{
	const struct box tile = tile_of(drink);
	const int32_t x = (tile.left + tile.right) / 2, y = tile.top + 66;
	const float left = (float)x - 26, top = (float)y - 18;
	const struct point cup[] = {
		{ left, top }, { left + 44, top }, { left + 36, top + 34 }, { left + 8, top + 34 }
	};

	canvas_round_box(&canvas, box_grow(tile, 3), 17, selected ? GREEN : PAPER);
	canvas_round_box(&canvas, tile, 14, WHITE);
	canvas_round_box(&canvas, (struct box){ x - 77, y - 58, x + 77, y + 58 }, 9,
			 drinks[drink].ground);
	canvas_round_box(&canvas, (struct box){ x + 10, y - 16, x + 38, y + 10 }, 13,
			 drinks[drink].cup);
	canvas_round_box(&canvas, (struct box){ x + 16, y - 10, x + 32, y + 4 }, 7,
			 drinks[drink].ground);
	canvas_polygon(&canvas, cup, ARRAY_LENGTH(cup), 6, drinks[drink].cup);
	canvas_round_box(&canvas, (struct box){ x - 38, y + 26, x + 32, y + 32 }, 3, WHITE);
	write_text(tile.left + 12, tile.top + 149, 16, true, INK, drinks[drink].name);
	write_text(tile.left + 12, tile.top + 170, 14, false, FAINT, drinks[drink].price);
}

static void draw(size_t selected)
{
	canvas_clear(&canvas, PAPER);
	canvas_round_box(&canvas, (struct box){ 576, 0, 800, 480 }, 0, WHITE);
	canvas_round_box(&canvas, (struct box){ 0, 0, 800, 60 }, 0, GREEN);
	write_text(20, 39, 23, true, WHITE, "Platform Café");
	write_text(-780, 37, 16, false, WHITE, "Order here, collect at the bar");
	for (size_t i = 0; i < ARRAY_LENGTH(drinks); i++)
		draw_tile(i, i == selected);
	write_text(596, 100, 18, true, INK, "Your order");
	write_text(596, 136, 16, false, INK, drinks[selected].name);
	write_text(-780, 136, 16, false, INK, drinks[selected].price);
	canvas_round_box(&canvas, pay, 12, GREEN);
	write_text(pay.left + 20, pay.top + 35, 19, true, WHITE, "Pay");
	write_text(20 - pay.right, pay.top + 35, 19, true, WHITE, drinks[selected].price);

	for (int32_t y = 0; y < canvas.height; y++) {
		uint32_t *row = canvas.pixels + (ptrdiff_t)y * canvas.width;

		for (int32_t x = 0; x < canvas.width; x++)
			row[x] = pixel_pack(&framebuffer.page.format, row[x], 0);
		framebuffer_write(&framebuffer, 0, y, canvas.width, row);
	}
	printf("{\"selected\":\"%s\",\"pid\":%d}\n", drinks[selected].name, getpid());
}

__attribute__((noinline)) static void fetch_prices(void)
{
	while (sleep(3600) == 0)
		puts("{\"server\":\"silent\"}");
}

static void *sync_prices(void *unused)
{
	pthread_setname_np(pthread_self(), "sync");
	pthread_mutex_lock(&prices_lock);
	sem_post(&syncing);
	fetch_prices();
	pthread_mutex_unlock(&prices_lock);
	return unused;
}

__attribute__((noinline)) static void load_prices(void)
{
	pthread_mutex_lock(&prices_lock);
	puts("{\"prices\":\"loaded\"}");
	pthread_mutex_unlock(&prices_lock);
}

static bool is_in(struct box box, const struct anr_event *event)
{
	const double x = anr_event_get_x(event), y = anr_event_get_y(event);

	return anr_event_get_type(event) == ANR_EVENT_TOUCH_UP && x >= box.left && x < box.right &&
	       y >= box.top && y < box.bottom;
}

static void handle(const struct anr_event *event)
{
	pthread_t thread;

	for (size_t i = 0; i < ARRAY_LENGTH(drinks); i++)
		if (is_in(tile_of(i), event))
			draw(i);
	if (is_in(pay, event) && pthread_create(&thread, NULL, sync_prices, NULL) == 0) {
		sem_wait(&syncing);
		load_prices();
	}
}

int main(int argc, char **argv)
{
	struct error error = { "out of memory" };
	struct anr_client *client;
	struct anr_window *window;
	struct anr_event *event;

	setvbuf(stdout, NULL, _IOLBF, 0);
	sem_init(&syncing, 0, 0);
	if (framebuffer_open(&framebuffer, argc > 1 ? argv[1] : "/dev/fb0", &error) < 0 ||
	    framebuffer_get_page(&framebuffer, 800, 480, &framebuffer.page, &error) < 0 ||
	    font_create(NULL, &font, &error) < 0 || canvas_init(&canvas, 800, 480) < 0 ||
	    anr_connect("kiosk", &client) < 0 || anr_window_create(client, "menu", &window) < 0) {
		fprintf(stderr, "cafe: %s\n", error.message);
		return EXIT_FAILURE;
	}

	draw(1);
	for (;;) {
		poll(&(struct pollfd){ anr_get_fd(client), POLLIN, 0 }, 1, -1);
		while (anr_next_event(client, &event) > 0) {
			handle(event);
			anr_event_finish(event);
		}
	}
}
