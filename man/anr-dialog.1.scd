anr-dialog(1)

# NAME

anr-dialog - ask the user whether to wait for a hung app or to close it

# SYNOPSIS

*anr-dialog* [_option_]...

# DESCRIPTION

When an app with *action = ask* stops responding, anr-dialog draws a dialog with
the buttons Wait and Close on the framebuffer. It sends the user's answer to
*anrd*(8). It stays in the foreground, and draws nothing at other times.

anr-dialog needs write access to the framebuffer. It also needs anrd's _dialog_
grant, which root and the group _anr-admin_ have. It cannot show the dialog
while another program is DRM master.

Its systemd unit is disabled by default. Enable it with
*systemctl enable --now anr-dialog*.

# OPTIONS

*--framebuffer* _path_
	The device to draw on. The default is /dev/fb0.

*--font* _file_
	A TrueType or OpenType font. The default is the system's sans-serif font.

*--rotate* 0|90|180|270
	Rotate the picture clockwise by this many degrees.

*--rotate-input*
	Rotate touch positions too. Use this if *anrd.conf*(5) does not rotate them.

*-h*, *--help*, *--version*
	Print the help or the version, and exit.

# EXIT STATUS

0 after SIGTERM, SIGINT or SIGHUP, 1 on a failure, and 2 for an invalid command
line.

# SEE ALSO

*anrd*(8), and _recovery.md_ in /usr/share/doc/anrd.
