/*
 * Turns an xkb keysym into a Qt::Key. keysyms-qt.cpp does it with Qt's own table. A Qt that was
 * built without xkbcommon has no such table, and gets keysyms-table.cpp instead.
 */
#pragma once

#include <QtCore/qnamespace.h>
#include <cstdint>

/* Returns the Qt::Key, or 0 if the keysym has none. */
int keysymToKey(uint32_t keysym, Qt::KeyboardModifiers modifiers);
