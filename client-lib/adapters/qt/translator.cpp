/*
 * Translates anrd's key, mouse, touch and focus events into calls of QWindowSystemInterface.
 *
 * Much of this file deals with cancels. A cancelled press must not click, but Qt has a cancel event
 * only for touches. So a mouse button is released far outside the window, and a key is released
 * while the window is briefly deactivated.
 */
#include "translator.h"

#include <QtGui/private/qguiapplication_p.h>
#include <QtGui/private/qhighdpiscaling_p.h>
#include <QtGui/private/qinputdevicemanager_p_p.h>
#include <linux/input-event-codes.h>
#include <qpa/qplatformscreen.h>
#include <xkbcommon/xkbcommon.h>

#include "keysyms.h"

using Qpa = QWindowSystemInterface;
using Gui = QGuiApplicationPrivate;

/* The position at which a cancelled mouse button is released, so that it clicks nothing. */
static constexpr QPointF FAR_OUTSIDE(-10000, -10000);
static constexpr int MAX_FINGERS = 32;
static constexpr quint32 XKB_CODE_OFFSET = 8;
static constexpr quint32 LAST_LATIN_1_KEYSYM = 0xff;
/* Qt measures a wheel's turn in eighths of a degree, and one notch is 15 degrees. */
static constexpr int ANGLE_PER_NOTCH = 120;
/* Qt 6 gives its touch states the values of Qt 5's. */
static constexpr auto TOUCH_PRESSED = TouchState(Qt::TouchPointPressed);
static constexpr auto TOUCH_MOVED = TouchState(Qt::TouchPointMoved);
static constexpr auto TOUCH_STATIONARY = TouchState(Qt::TouchPointStationary);
static constexpr auto TOUCH_RELEASED = TouchState(Qt::TouchPointReleased);

#if QT_VERSION_MAJOR >= 6
static TouchDevice *registerTouchscreen(QObject *parent)
{
	constexpr qint64 ID = 0x616e72;
	auto *device = new QPointingDevice(
		QStringLiteral("anrd"), ID, QInputDevice::DeviceType::TouchScreen,
		QPointingDevice::PointerType::Finger,
		QInputDevice::Capability::Position | QInputDevice::Capability::Pressure |
			QInputDevice::Capability::NormalizedPosition,
		MAX_FINGERS, 0);

	device->setParent(parent);
	Qpa::registerInputDevice(device);
	return device;
}
#else
/* Qt 5 owns a registered device, and deletes it before it deletes the plugins. */
static TouchDevice *registerTouchscreen(QObject * /*parent*/)
{
	auto *device = new QTouchDevice;

	device->setName(QStringLiteral("anrd"));
	device->setType(QTouchDevice::TouchScreen);
	device->setCapabilities(QTouchDevice::Position | QTouchDevice::Pressure |
				QTouchDevice::NormalizedPosition);
	device->setMaximumTouchPoints(MAX_FINGERS);
	Qpa::registerTouchDevice(device);
	return device;
}
#endif

Translator::Translator() : touchscreen(registerTouchscreen(this))
{
	qApp->installEventFilter(this);
}

/*
 * Corrects how QDial and QAbstractButton react to a release at FAR_OUTSIDE. The classes are
 * recognised by name, because the plugin does not link QtWidgets.
 */
bool Translator::eventFilter(QObject *receiver, QEvent *event)
{
	if (!cancelling || event->type() != QEvent::MouseButtonRelease)
		return false;
	/*
	 * A QDial would turn towards the position of the release. End its drag instead, and drop
	 * the event: setProperty() returns true.
	 */
	if (receiver->inherits("QDial"))
		return receiver->setProperty("sliderDown", false);
	if (!receiver->inherits("QAbstractButton"))
		return false;

	/*
	 * A button that is released outside emits released() only if it first sees the mouse move
	 * out. Send that move, because the app may rely on released(), for example to stop a motor.
	 * If a slot deletes the button, drop the release.
	 */
	QMouseEvent leave(QEvent::MouseMove, FAR_OUTSIDE, FAR_OUTSIDE, Qt::NoButton, Qt::LeftButton,
			  modifiers);
	const QPointer<QObject> alive(receiver);
	QCoreApplication::sendEvent(receiver, &leave);
	return !alive;
}

static void activate(QWindow *window)
{
#if QT_VERSION >= QT_VERSION_CHECK(6, 7, 0)
	Qpa::handleFocusWindowChanged(window, Qt::ActiveWindowFocusReason);
#else
	Qpa::handleWindowActivated(window, Qt::ActiveWindowFocusReason);
#endif
}

static Qt::KeyboardModifiers getModifiers(const anr_event *event)
{
	const uint32_t flags = anr_event_get_modifiers(event);

	return Qt::KeyboardModifiers()
		.setFlag(Qt::ShiftModifier, flags & ANR_MODIFIER_SHIFT)
		.setFlag(Qt::ControlModifier, flags & ANR_MODIFIER_CTRL)
		.setFlag(Qt::AltModifier, flags & ANR_MODIFIER_ALT)
		.setFlag(Qt::MetaModifier, flags & ANR_MODIFIER_SUPER);
}

static int getKey(const anr_event *event, Qt::KeyboardModifiers modifiers)
{
	/*
	 * The letters of a US keyboard, indexed by the key code minus KEY_Q. They make shortcuts
	 * such as Ctrl+C work with a non-Latin layout too.
	 */
	static constexpr char letters[] = "QWERTYUIOP    ASDFGHJKL     ZXCVBNM";
	const uint32_t keysym = anr_event_get_keysym(event);
	const uint32_t index = anr_event_get_code(event) - KEY_Q;

	if (modifiers & Qt::ControlModifier && keysym > LAST_LATIN_1_KEYSYM &&
	    index < sizeof(letters) - 1 && letters[index] != ' ')
		return letters[index];
	return keysymToKey(keysym, modifiers);
}

void Translator::postKey(const anr_event *event)
{
	const uint32_t keysym = anr_event_get_keysym(event);
	const int key = getKey(event, modifiers);
	const bool pressed = anr_event_is_pressed(event), repeat = anr_event_get_repeat(event) > 0;
	/*
	 * For a modifier key, pass the state from before the event. QKeyEvent::modifiers() toggles
	 * the key's own modifier itself.
	 */
	Qt::KeyboardModifiers state =
		key >= Qt::Key_Shift && key <= Qt::Key_Alt ? earlierModifiers : modifiers;
	QString text = QString::fromUtf8(anr_event_get_text(event));
	QWindow *window = nullptr;

	state.setFlag(Qt::KeypadModifier, keysym >= XKB_KEY_KP_Space && keysym <= XKB_KEY_KP_9);
	/* anrd gives no text for keys such as Enter and Tab, but Qt expects control characters. */
	if (text.isEmpty() && key >= Qt::Key_Escape && key <= Qt::Key_Delete &&
	    xkb_keysym_to_utf32(keysym))
		text = QChar(xkb_keysym_to_utf32(keysym));

	const auto send = [&](QEvent::Type type) {
		Qpa::handleExtendedKeyEvent(window, timestamp, type, key, state,
					    anr_event_get_code(event) + XKB_CODE_OFFSET, keysym, 0,
					    text, repeat);
	};

	/*
	 * Releasing one of these keys clicks the focused button, unless the button has lost focus
	 * since the press. So for a cancel, deactivate the window during the release.
	 */
	if (cancelling && (key == Qt::Key_Space || key == Qt::Key_Select || key == Qt::Key_Return ||
			   key == Qt::Key_Enter))
		window = QGuiApplication::focusWindow();
	if (window)
		activate(nullptr);
	if (!pressed || repeat)
		send(QEvent::KeyRelease);
	if (pressed)
		send(QEvent::KeyPress);
	if (window)
		activate(window);
}

void Translator::postButton(const anr_event *event)
{
	const uint32_t index = anr_event_get_code(event) - BTN_LEFT;
	const bool pressed = anr_event_is_pressed(event);
	QWindow *window = nullptr;

	if (index > BTN_TASK - BTN_LEFT)
		return;

	/* The bits of Qt::MouseButton are in the same order as the kernel's BTN_ codes. */
	const auto button = Qt::MouseButton(1U << index);
	buttons.setFlag(button, pressed);
	if (cancelling) {
		window = Gui::currentMousePressWindow;
		if (!buttons)
			Gui::currentMousePressWindow = nullptr;
		position = FAR_OUTSIDE;
		/*
		 * If the position differs from lastCursorPosition, Qt sends a mouse move before the
		 * release. That move would drag a slider to its end.
		 */
#if QT_VERSION_MAJOR >= 6
		Gui::lastCursorPosition = QHighDpi::fromNativeGlobalPosition(FAR_OUTSIDE, window);
#else
		Gui::lastCursorPosition = QHighDpi::fromNativePixels(FAR_OUTSIDE, window);
#endif
	}
	Qpa::handleMouseEvent(window, timestamp, position, position, buttons, button,
			      pressed ? QEvent::MouseButtonPress : QEvent::MouseButtonRelease,
			      modifiers);
}

void Translator::postMotion()
{
	/* The linuxfb and eglfs platforms draw a cursor only if the pointer count is not 0. */
	QInputDeviceManagerPrivate::get(Gui::inputDeviceManager())
		->setDeviceCount(QInputDeviceManager::DeviceTypePointer, 1);
	hovered = QGuiApplication::topLevelAt(
		QHighDpi::fromNativePixels(position, QGuiApplication::primaryScreen()).toPoint());
	Qpa::handleMouseEvent(nullptr, timestamp, position, position, buttons, Qt::NoButton,
			      QEvent::MouseMove, modifiers);
}

void Translator::postScroll(const anr_event *event)
{
	const QPointF notches(anr_event_get_dx(event), anr_event_get_dy(event));
	const QPoint angle = (notches * -ANGLE_PER_NOTCH).toPoint();

	if (!angle.isNull())
		Qpa::handleWheelEvent(nullptr, timestamp, position, position, QPoint(), angle,
				      modifiers);
}

static auto findFinger(QList<Qpa::TouchPoint> &fingers, const anr_event *event)
{
	return std::find_if(fingers.begin(), fingers.end(), [event](const Qpa::TouchPoint &finger) {
		return finger.id == anr_event_get_touch_id(event);
	});
}

void Translator::postTouch(const anr_event *event, TouchState state)
{
	const int32_t pressure = anr_event_get_value(event);

	if (state == TOUCH_PRESSED) {
		fingers.append(Qpa::TouchPoint());
		fingers.last().id = anr_event_get_touch_id(event);
	}

	const auto finger = findFinger(fingers, event);
	if (finger == fingers.end())
		return;
	finger->state = state;
	finger->normalPosition = fraction;
	finger->area = QRectF(position, QSizeF(0, 0));
	finger->pressure = pressure > 0 ? qreal(pressure) / INT16_MAX : 1;
	if (state == TOUCH_RELEASED)
		finger->pressure = 0;
	Qpa::handleTouchEvent(nullptr, timestamp, touchscreen, fingers, modifiers);

	finger->state = TOUCH_STATIONARY;
	if (state == TOUCH_RELEASED)
		fingers.erase(finger);
}

/*
 * Qt's TouchCancel ends all touches at once. The fingers that are still down are removed from the
 * list too, so postTouch() ignores their further events.
 */
void Translator::postTouchCancel(const anr_event *event)
{
	if (findFinger(fingers, event) == fingers.end())
		return;
	fingers.clear();
	/*
	 * If Qt has synthesized a mouse press from the touch, the cancel releases that mouse
	 * button. At the finger's position the release would click, so move it away.
	 */
	for (auto &mouse : Gui::instance()->synthesizedMousePoints) {
		mouse.pos = mouse.screenPos = FAR_OUTSIDE;
		Gui::lastCursorPosition = FAR_OUTSIDE;
	}
	Qpa::handleTouchCancelEvent(nullptr, timestamp, touchscreen, modifiers);
}

void Translator::postFocus(bool gained)
{
	if (!gained) {
		focused = QGuiApplication::focusWindow();
		activate(nullptr);
	} else if (focused && focused->isVisible() && !QGuiApplication::focusWindow()) {
		activate(focused);
	}
}

void Translator::post(const anr_client *client, const anr_event *event)
{
	const QScreen *screen = QGuiApplication::primaryScreen();
	int32_t width, height;

	if (!screen || anr_get_display_size(client, &width, &height) < 0)
		return;

	const QRect area = screen->handle()->geometry();
	timestamp = ulong(anr_event_get_time_usec(event) / 1000);
	fraction = QPointF(anr_event_get_x(event) / width, anr_event_get_y(event) / height);
	position =
		QPointF(fraction.x() * area.width(), fraction.y() * area.height()) + area.topLeft();
	earlierModifiers = std::exchange(modifiers, getModifiers(event));
	cancelling = anr_event_is_cancelled(event) ||
		     anr_event_get_type(event) == ANR_EVENT_TOUCH_CANCEL;

	switch (anr_event_get_type(event)) {
	case ANR_EVENT_KEY:
		return postKey(event);
	case ANR_EVENT_BUTTON:
		return postButton(event);
	case ANR_EVENT_POINTER_MOTION:
		return postMotion();
	case ANR_EVENT_POINTER_LEAVE:
		return hovered ? Qpa::handleLeaveEvent(hovered) : void();
	case ANR_EVENT_SCROLL:
		return postScroll(event);
	case ANR_EVENT_TOUCH_DOWN:
		return postTouch(event, TOUCH_PRESSED);
	case ANR_EVENT_TOUCH_MOVE:
		return postTouch(event, TOUCH_MOVED);
	case ANR_EVENT_TOUCH_UP:
		return postTouch(event, TOUCH_RELEASED);
	case ANR_EVENT_TOUCH_CANCEL:
		return postTouchCancel(event);
	case ANR_EVENT_FOCUS:
		return postFocus(anr_event_get_value(event));
	default:
		return;
	}
}
