/*
 * An example Qt Widgets app whose Hang button blocks the UI thread for 15 s. It has no code for
 * anrd: run it with QT_QPA_GENERIC_PLUGINS=anr.
 */
#include <QApplication>
#include <QHBoxLayout>
#include <QPushButton>
#include <QThread>
#include <cstdio>

class Panel : public QWidget
{
	Q_OBJECT

public:
	Panel()
	{
		setStyleSheet("Panel { background: #202830 } "
			      "QPushButton { color: white; font-size: 56px; border: none } "
			      "QPushButton:pressed { color: black }");
		row.setContentsMargins(40, 40, 40, 40);
		row.setSpacing(40);
		add(&counter, "#2060c0", &Panel::onCountClicked);
		add(&hang, "#c03020", &Panel::onHangClicked);
	}

private slots:
	void onCountClicked()
	{
		counter.setText(QString("Count %1").arg(++count));
		std::printf("count %d\n", count);
	}

	void onHangClicked()
	{
		std::puts("hanging");
		QThread::sleep(15);
		std::puts("back");
	}

private: // NOLINT(readability-redundant-access-specifiers): for moc, this ends the slots
	void add(QPushButton *button, const char *colour, void (Panel::*slot)())
	{
		button->setStyleSheet(QString("background: ") + colour);
		button->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Ignored);
		row.addWidget(button);
		connect(button, &QPushButton::clicked, this, slot);
	}

	QHBoxLayout row{ this };
	QPushButton counter{ "Count 0" }, hang{ "Hang" };
	int count = 0;
};

int main(int argc, char **argv)
{
	QApplication app(argc, argv);
	Panel panel;

	std::setvbuf(stdout, nullptr, _IOLBF, 0);
	panel.showFullScreen();
	return QApplication::exec();
}

#include "qt-panel.moc"
