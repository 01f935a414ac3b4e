/*
 * keysymToKey() for a Qt that was built without xkbcommon. It knows characters, function keys and
 * the keys in the table.
 */
#include "keysyms.h"

#include <QtCore/QChar>
#include <xkbcommon/xkbcommon.h>

static constexpr struct {
	uint32_t keysym;
	Qt::Key key;
} SPECIAL_KEYS[] = {
	{ XKB_KEY_Escape, Qt::Key_Escape },
	{ XKB_KEY_Tab, Qt::Key_Tab },
	{ XKB_KEY_ISO_Left_Tab, Qt::Key_Backtab },
	{ XKB_KEY_BackSpace, Qt::Key_Backspace },
	{ XKB_KEY_Return, Qt::Key_Return },
	{ XKB_KEY_Insert, Qt::Key_Insert },
	{ XKB_KEY_Delete, Qt::Key_Delete },
	{ XKB_KEY_Pause, Qt::Key_Pause },
	{ XKB_KEY_Print, Qt::Key_Print },
	{ XKB_KEY_Sys_Req, Qt::Key_SysReq },
	{ XKB_KEY_Home, Qt::Key_Home },
	{ XKB_KEY_End, Qt::Key_End },
	{ XKB_KEY_Left, Qt::Key_Left },
	{ XKB_KEY_Up, Qt::Key_Up },
	{ XKB_KEY_Right, Qt::Key_Right },
	{ XKB_KEY_Down, Qt::Key_Down },
	{ XKB_KEY_Prior, Qt::Key_PageUp },
	{ XKB_KEY_Next, Qt::Key_PageDown },
	{ XKB_KEY_Shift_L, Qt::Key_Shift },
	{ XKB_KEY_Shift_R, Qt::Key_Shift },
	{ XKB_KEY_Control_L, Qt::Key_Control },
	{ XKB_KEY_Control_R, Qt::Key_Control },
	{ XKB_KEY_Meta_L, Qt::Key_Meta },
	{ XKB_KEY_Meta_R, Qt::Key_Meta },
	{ XKB_KEY_Super_L, Qt::Key_Meta },
	{ XKB_KEY_Super_R, Qt::Key_Meta },
	{ XKB_KEY_Alt_L, Qt::Key_Alt },
	{ XKB_KEY_Alt_R, Qt::Key_Alt },
	{ XKB_KEY_ISO_Level3_Shift, Qt::Key_AltGr },
	{ XKB_KEY_Caps_Lock, Qt::Key_CapsLock },
	{ XKB_KEY_Num_Lock, Qt::Key_NumLock },
	{ XKB_KEY_Scroll_Lock, Qt::Key_ScrollLock },
	{ XKB_KEY_Menu, Qt::Key_Menu },
	{ XKB_KEY_Help, Qt::Key_Help },
	{ XKB_KEY_Cancel, Qt::Key_Cancel },
	{ XKB_KEY_Undo, Qt::Key_Undo },
	{ XKB_KEY_Redo, Qt::Key_Redo },
	{ XKB_KEY_Find, Qt::Key_Find },
	{ XKB_KEY_KP_Tab, Qt::Key_Tab },
	{ XKB_KEY_KP_Enter, Qt::Key_Enter },
	{ XKB_KEY_KP_Home, Qt::Key_Home },
	{ XKB_KEY_KP_End, Qt::Key_End },
	{ XKB_KEY_KP_Left, Qt::Key_Left },
	{ XKB_KEY_KP_Up, Qt::Key_Up },
	{ XKB_KEY_KP_Right, Qt::Key_Right },
	{ XKB_KEY_KP_Down, Qt::Key_Down },
	{ XKB_KEY_KP_Prior, Qt::Key_PageUp },
	{ XKB_KEY_KP_Next, Qt::Key_PageDown },
	{ XKB_KEY_KP_Begin, Qt::Key_Clear },
	{ XKB_KEY_KP_Insert, Qt::Key_Insert },
	{ XKB_KEY_KP_Delete, Qt::Key_Delete },
	{ XKB_KEY_XF86Back, Qt::Key_Back },
	{ XKB_KEY_XF86Forward, Qt::Key_Forward },
	{ XKB_KEY_XF86HomePage, Qt::Key_HomePage },
	{ XKB_KEY_XF86Search, Qt::Key_Search },
	{ XKB_KEY_XF86Select, Qt::Key_Select },
	{ XKB_KEY_XF86AudioLowerVolume, Qt::Key_VolumeDown },
	{ XKB_KEY_XF86AudioRaiseVolume, Qt::Key_VolumeUp },
	{ XKB_KEY_XF86AudioMute, Qt::Key_VolumeMute },
	{ XKB_KEY_XF86AudioPlay, Qt::Key_MediaPlay },
	{ XKB_KEY_XF86AudioPause, Qt::Key_MediaPause },
	{ XKB_KEY_XF86AudioStop, Qt::Key_MediaStop },
	{ XKB_KEY_XF86AudioPrev, Qt::Key_MediaPrevious },
	{ XKB_KEY_XF86AudioNext, Qt::Key_MediaNext },
	{ XKB_KEY_XF86MonBrightnessDown, Qt::Key_MonBrightnessDown },
	{ XKB_KEY_XF86MonBrightnessUp, Qt::Key_MonBrightnessUp },
	{ XKB_KEY_XF86PowerOff, Qt::Key_PowerOff },
	{ XKB_KEY_XF86Sleep, Qt::Key_Sleep },
	{ XKB_KEY_XF86WakeUp, Qt::Key_WakeUp },
};

int keysymToKey(uint32_t keysym, Qt::KeyboardModifiers /*modifiers*/)
{
	for (const auto &special : SPECIAL_KEYS)
		if (special.keysym == keysym)
			return special.key;
	if (keysym >= XKB_KEY_F1 && keysym <= XKB_KEY_F35)
		return Qt::Key_F1 + int(keysym - XKB_KEY_F1);

	/* A character's key is its capital, except that a Latin-1 key stays in Latin-1. */
	const uint32_t character = xkb_keysym_to_utf32(keysym);
	const uint32_t capital = QChar::toUpper(character);

	if (!QChar::isPrint(character))
		return 0;
	return int(character <= 0xff && capital > 0xff ? character : capital);
}
