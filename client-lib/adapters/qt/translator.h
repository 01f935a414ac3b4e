/* Declares Translator, which turns anrd's input events into Qt's. */
#pragma once

#include <QtCore/QPointer>
#include <QtGui/QWindow>
#include <anr.h>
#include <qpa/qwindowsysteminterface.h>

#if QT_VERSION_MAJOR >= 6
using TouchDevice = QPointingDevice;
using TouchState = QEventPoint::State;
#else
using TouchDevice = QTouchDevice;
using TouchState = Qt::TouchPointState;
#endif

/* Puts the Qt events for an event from anrd into Qt's queue of window system events. */
class Translator : public QObject
{
public:
	Translator();

	void post(const anr_client *client, const anr_event *event);

	/*
	 * The timestamp of the events posted last, in milliseconds of CLOCK_MONOTONIC. Qt's own
	 * timestamps count from the start of the app, so Connection can tell the two kinds apart.
	 */
	// NOLINTNEXTLINE(misc-non-private-member-variables-in-classes): Connection reads it
	ulong timestamp = 0;

private:
	bool eventFilter(QObject *receiver, QEvent *event) override;
	void postKey(const anr_event *event);
	void postButton(const anr_event *event);
	void postMotion();
	void postScroll(const anr_event *event);
	void postTouch(const anr_event *event, TouchState state);
	void postTouchCancel(const anr_event *event);
	void postFocus(bool gained);

	TouchDevice *const touchscreen;
	QList<QWindowSystemInterface::TouchPoint> fingers;
	/*
	 * The event's position: from 0 to 1 across the screen, and in the screen's native pixels.
	 */
	QPointF fraction, position;
	QPointer<QWindow> hovered, focused;
	Qt::MouseButtons buttons;
	Qt::KeyboardModifiers modifiers, earlierModifiers;
	bool cancelling = false; /* the event posted last is a cancel */
};
