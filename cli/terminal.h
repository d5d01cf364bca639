// Colour, the progress bar and Ctrl-C: all that depends on who is watching.
#ifndef CLI_TERMINAL_H
#define CLI_TERMINAL_H

#include "base/pool.h"
#include "base/text.h"

typedef enum { STYLE_BOLD = 1, STYLE_DIM, STYLE_RED = 31, STYLE_GREEN, STYLE_YELLOW } Style;

// Text on its way to a stream.
typedef struct {
  Text text;
  FILE *stream;
  bool colour; // the stream is a terminal, and NO_COLOR is not set
  int columns; // of the terminal, or 0
} Page;

Page page_for(Arena *arena, FILE *stream);

// All of these replace control characters, so that users' text cannot drive the terminal.
void page_plain(Page *page, const char *string);
void page_styled(Page *page, Style style, const char *string);
void page_line(Page *page, const char *string);

// Each line after `indent` spaces. On a terminal, those that start with no space are folded.
void page_lines(Page *page, int indent, const char *string);

// Clears the screen, if the stream is one.
void page_clear(Page *page);

// Writes the text out and empties it. False if the stream did not take it.
bool page_flush(Page *page);

// Until `watch_end`, Ctrl-C sets `monitor->stop`, and a second one ends the process. If the error
// stream is a terminal, work that lasts shows a bar there. There is one watch at a time.
void watch_begin(Monitor *monitor);
void watch_end(void);

// Ctrl-C goes to the threads that called this and those that they start, and ends a wait for input.
void watch_accept_interrupt(void);

// The bar's line, for a share of the work done in so many seconds.
void describe_progress(char *line, size_t size, double share, double seconds);

#endif
