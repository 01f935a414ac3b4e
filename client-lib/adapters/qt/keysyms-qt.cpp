/* keysymToKey() for a Qt that was built with xkbcommon. */
#include "keysyms.h"

#include <private/qxkbcommon_p.h>

int keysymToKey(uint32_t keysym, Qt::KeyboardModifiers modifiers)
{
	/*
	 * Leave Control out. With it, keysymToQtKey() would look up a Latin key in the xkb state,
	 * which only the daemon has.
	 */
	return QXkbCommon::keysymToQtKey(keysym, modifiers & ~Qt::ControlModifier, nullptr, 0, true,
					 true);
}
