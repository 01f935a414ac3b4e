/*
 * Qt 5's private headers include a file of this name. The real one is in qmake's folder mkspecs,
 * which pkg-config does not name. The headers that the plugin uses need only these from it.
 */
#pragma once

#include <pthread.h>
#include <unistd.h>
