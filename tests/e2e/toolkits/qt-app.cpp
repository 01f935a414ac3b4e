/*
 * The Qt test app (see app.h). Its "extra" button runs an event loop that excludes user input,
 * until SIGUSR2. Escape quits. A slider covers the lowest 100 pixels of "hang", and a dial those of
 * "modal".
 */
#include <QApplication>
#include <QDial>
#include <QDialog>
#include <QKeyEvent>
#include <QPushButton>
#include <QSlider>
#include <QTimer>

#include "app.h"

static volatile sig_atomic_t excluding;

class Button : public QPushButton
{
public:
	Button(QWidget *parent, int index) : QPushButton(parent)
	{
		setGeometry(index * BUTTON_WIDTH, 0, BUTTON_WIDTH, HEIGHT);
		setFocusPolicy(index == OK ? Qt::StrongFocus : Qt::NoFocus);
		connect(this, &QPushButton::released,
			[index] { SAY("release", "\"button\":%d", index); });
		connect(this, &QPushButton::clicked, [this, index] { act(::click(index)); });
	}

private:
	void act(int index)
	{
		if (auto *dialog = qobject_cast<QDialog *>(window())) {
			dialog->accept();
		} else if (index == MODAL) {
			QDialog modal;

			new Button(&modal, OK);
			modal.setWindowFlag(Qt::FramelessWindowHint);
			modal.setGeometry(window()->geometry());
			modal.exec();
			SAY("modal-end", "\"button\":%d", index);
		} else if (index == EXTRA) {
			excluding = 1;
			SAY("excluding", "\"value\":%d", 1);
			while (excluding)
				QApplication::processEvents(QEventLoop::ExcludeUserInputEvents |
							    QEventLoop::WaitForMoreEvents);
			SAY("excluding", "\"value\":%d", 0);
		}
	}

	bool event(QEvent *event) override
	{
		if (event->type() == QEvent::MouseButtonPress ||
		    event->type() == QEvent::MouseButtonDblClick) {
#if QT_VERSION_MAJOR >= 6
			const QPoint at =
				static_cast<QMouseEvent *>(event)->globalPosition().toPoint();
#else
			const QPoint at = static_cast<QMouseEvent *>(event)->globalPos();
#endif

			SAY("press", "\"x\":%d,\"y\":%d", at.x(), at.y());
		} else if (event->type() == QEvent::Wheel) {
			SAY("wheel", "\"down\":%d",
			    static_cast<QWheelEvent *>(event)->angleDelta().y() / -120);
		} else if (event->type() == QEvent::FocusIn || event->type() == QEvent::FocusOut) {
			SAY("focus", "\"value\":%d", event->type() == QEvent::FocusIn);
		} else if (event->type() == QEvent::KeyPress) {
			const auto *key = static_cast<QKeyEvent *>(event);
			const QString text = key->text();

			SAY("key", "\"code\":%d,\"modifiers\":%d,\"first\":%d", key->key(),
			    int(key->modifiers()), text.isEmpty() ? 0 : text[0].unicode());
			if (key->key() == Qt::Key_Escape)
				QApplication::quit();
			if (!text.isEmpty() && text[0].isPrint())
				SAY("text", "\"text\":\"%s\"", text.toUtf8().constData());
		}
		return QPushButton::event(event);
	}
};

static void place(QAbstractSlider *slider, int index)
{
	slider->setGeometry(index * BUTTON_WIDTH, HEIGHT - 100, BUTTON_WIDTH, 100);
	slider->setFocusPolicy(Qt::NoFocus);
	slider->setValue(50);
	QObject::connect(slider, &QAbstractSlider::sliderPressed,
			 [slider] { SAY("grip", "\"value\":%d", slider->sliderPosition()); });
	QObject::connect(slider, &QAbstractSlider::sliderReleased,
			 [slider] { SAY("let-go", "\"value\":%d", slider->sliderPosition()); });
}

int main(int argc, char **argv)
{
	signal(SIGUSR1, on_signal);
	signal(SIGUSR2, [](int) { excluding = 0; });

	QApplication app(argc, argv);
	QWidget window(nullptr, Qt::FramelessWindowHint);
	QTimer timer(&window);

	for (int index = 0; index < BUTTON_COUNT; index++)
		new Button(&window, index);
	place(new QSlider(Qt::Horizontal, &window), HANG);
	place(new QDial(&window), MODAL);
	QObject::connect(&timer, &QTimer::timeout, check_timer);
	timer.start(TIMER_MS);
	window.setGeometry(0, 0, BUTTON_COUNT * BUTTON_WIDTH, HEIGHT);
	window.show();
	return QApplication::exec();
}
