/*
 * The Qt plugin "anr", which QT_QPA_GENERIC_PLUGINS=anr loads. Connection reads anrd's events and
 * decides when each is finished. TaskRecorder records the main loop's work as tasks for reports.
 */
#include <QtCore/QAbstractEventDispatcher>
#include <QtCore/QSocketNotifier>
#include <QtCore/private/qthread_p.h>
#include <QtGui/QGenericPlugin>
#include <QtGui/QGuiApplication>
#include <chrono>
#include <optional>
#include <qpa/qwindowsysteminterface_p.h>

#include "adapter.h"
#include "translator.h"

namespace
{

using Queue = QWindowSystemInterfacePrivate;

/*
 * Records timers, queued calls, socket notifications, repaints and custom events as tasks, with
 * names such as "MainWindow timer". Qt has no hook for the end of an event. So a task ends when the
 * next event at the same or a lower nesting depth begins, or when the main loop waits.
 */
class TaskRecorder : public QObject
{
public:
	TaskRecorder(anr_client *owner, const QObject *ownNotifier)
		: client(owner), notifier(ownNotifier)
	{
		const auto *dispatcher = QAbstractEventDispatcher::instance();

		/*
		 * The kind of event dispatcher decides which of these two signals comes first after
		 * the work, so end the task on both.
		 */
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

		/*
		 * The class name QTimer or QSocketNotifier does not tell the reader of a report
		 * whose work it is, so use the class of the parent.
		 */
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
	/*
	 * The nesting depth (Qt's scopeLevel) of the event in progress, or INT_MAX. Events at a
	 * greater depth are sent by its handler, and count as part of it.
	 */
	int outerDepth = INT_MAX;
	bool taskOpen = false;
};

/*
 * Passes anrd's events to Qt, one at a time. It puts the translated Qt events into Qt's queue of
 * window system events, followed by a FINISH_MARKER. When an event loop reaches the marker,
 * sendEvent() finishes anrd's event.
 *
 * Usually that is the main loop, after the app's slots have returned. If a slot runs a nested loop,
 * such as a modal dialog's, that loop reaches the marker, so the dialog does not count as a hang. A
 * loop with QEventLoop::ExcludeUserInputEvents leaves both the events and the marker in the queue.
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
	/* A type that Qt does not use. The UserInputEvent bit makes Qt queue it like input. */
	static constexpr auto FINISH_MARKER = Queue::EventType(Queue::UserInputEvent | 0xff);

	void beginBatch()
	{
		using namespace std::chrono;

		/*
		 * The last event is still in Qt's queue. Disable the notifier until finish(), or
		 * the readable descriptor would make the loop spin.
		 */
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
		/*
		 * Stop after the first event that happened after beginBatch(). Otherwise a
		 * continuous drag could keep Qt from painting.
		 */
		const bool batchDone = anr_event_get_time_usec(currentEvent) > batchStart;

		anr_event_finish(std::exchange(currentEvent, nullptr));
		notifier.setEnabled(true);
		if (!batchDone)
			postNext();
	}

	/*
	 * Returns whether Qt has read this event from a device itself, so that it duplicates one
	 * from anrd. The translator's events are recognised by their timestamp. A key without a
	 * scan code was made by software, such as an on-screen keyboard, and is not a duplicate.
	 */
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
	std::optional<Translator> translator; /* empty in ping mode */
	anr_event *currentEvent = nullptr;
	uint64_t batchStart = 0;
};

/* Returns whether the Qt platform is one that runs without a display server. */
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

		/* The plugin was requested twice, e.g. in the environment and with -plugin. */
		if (connection)
			return new QObject;

		/*
		 * Qt allows only one QWindowSystemEventHandler, and input mode needs it to drop
		 * Qt's own input. If another handler is installed already, use ping mode.
		 */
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
