/* A circular, doubly linked list. Each item contains a struct list as its link. */
#pragma once

#include <stdbool.h>

#include "macros.h"

struct list {
	struct list *prev, *next;
};

static inline void list_init(struct list *list)
{
	list->prev = list->next = list;
}

/* Called on an item's initialised link, this tells whether the item is in no list. */
static inline bool list_is_empty(const struct list *list)
{
	return list->next == list;
}

/* Inserts link before position. If position is the list's head, link becomes the last item. */
static inline void list_append(struct list *position, struct list *link)
{
	link->prev = position->prev;
	link->next = position;
	position->prev->next = link;
	position->prev = link;
}

/* Unlinks an item. It does nothing to a link that is initialised and in no list. */
static inline void list_remove(struct list *link)
{
	link->prev->next = link->next;
	link->next->prev = link->prev;
	list_init(link);
}

static inline void *list_item_or_null(const struct list *list, struct list *link, size_t offset)
{
	return link == list ? NULL : (char *)link - offset;
}

#define list_first(list, type, member) \
	((type *)list_item_or_null(list, (list)->next, offsetof(type, member)))
#define list_next(list, item, type, member) \
	((type *)list_item_or_null(list, (item)->member.next, offsetof(type, member)))

// NOLINTBEGIN(bugprone-macro-parentheses): a declaration cannot be parenthesised
#define list_for_each(type, item, list, member)                 \
	for (type *item = list_first(list, type, member); item; \
	     item = list_next(list, item, type, member))

/* The loop's body may remove or free the current item, but no other item. */
#define list_for_each_safe(type, item, list, member)                            \
	for (type *item = list_first(list, type, member), *item##_next = NULL;  \
	     item && (item##_next = list_next(list, item, type, member), true); \
	     item = item##_next)
// NOLINTEND(bugprone-macro-parentheses)
