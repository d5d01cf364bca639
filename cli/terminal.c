#include "cli/terminal.h"

#include "base/system.h"

#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

enum { BAR_CELLS = 30, FEWEST_COLUMNS = 40, FIRST_DRAW_MS = 500, REDRAW_MS = 100 };

// A signal handler can reach nothing else.
static struct {
  Monitor *monitor;
  pthread_t painter;
  pthread_mutex_t lock;
  pthread_cond_t ended;
  bool painting, drawn;
} watch = {.lock = PTHREAD_MUTEX_INITIALIZER, .ended = PTHREAD_COND_INITIALIZER};

static bool is_terminal(FILE *stream) {
  const char *kind = getenv("TERM");
  return isatty(fileno(stream)) && !(kind && !strcmp(kind, "dumb"));
}

Page page_for(Arena *arena, FILE *stream) {
  Page page = {.text = {.arena = arena}, .stream = stream};
  if (!is_terminal(stream)) return page;
  const char *plain = getenv("NO_COLOR");
  struct winsize size = {0};
  page.colour = !(plain && *plain);
  if (!ioctl(fileno(stream), TIOCGWINSZ, &size) && size.ws_col >= FEWEST_COLUMNS)
    page.columns = size.ws_col;
  return page;
}

static void add_printable(Page *page, const char *string, size_t length) {
  for (size_t at = 0; at < length; at++) {
    unsigned char byte = (unsigned char)string[at];
    bool wide = byte == 0xc2 && at + 1 < length && (unsigned char)string[at + 1] < 0xa0;
    text_append(&page->text, byte < ' ' || byte == 0x7f || wide ? "?" : string + at, 1);
    at += wide;
  }
}

void page_plain(Page *page, const char *string) { add_printable(page, string, strlen(string)); }

void page_styled(Page *page, Style style, const char *string) {
  if (page->colour) text_format(&page->text, "\033[%dm", (int)style);
  page_plain(page, string);
  if (page->colour) text_add(&page->text, "\033[0m");
}

void page_line(Page *page, const char *string) {
  page_plain(page, string);
  text_add(&page->text, "\n");
}

void page_lines(Page *page, int indent, const char *string) {
  while (*string) {
    size_t length = strcspn(string, "\n"), room = (size_t)(page->columns - indent);
    const char *fold =
        page->columns && *string != ' ' && length > room ? last_byte(string, ' ', room + 1) : NULL;
    if (fold) length = (size_t)(fold - string);
    text_format(&page->text, "%*s", length ? indent : 0, "");
    add_printable(page, string, length);
    text_add(&page->text, "\n");
    string += length + (string[length] != 0);
  }
}

static void erase_bar(void) {
  if (watch.drawn) fputs("\r\033[K", stderr);
  watch.drawn = false;
}

bool page_flush(Page *page) {
  pthread_mutex_lock(&watch.lock);
  erase_bar();
  fwrite(text_string(&page->text), 1, page->text.length, page->stream);
  bool written = !fflush(page->stream) && !ferror(page->stream);
  pthread_mutex_unlock(&watch.lock);
  page->text = (Text){.arena = page->text.arena};
  return written;
}

void page_clear(Page *page) {
  if (is_terminal(page->stream)) text_add(&page->text, "\033[H\033[2J");
  page_flush(page);
}

void describe_progress(char *line, size_t size, double share, double seconds) {
  static const struct {
    double seconds;
    const char *name;
  } units[] = {{86400, "days"}, {3600, "h"}, {60, "min"}, {1, "s"}};
  if (share <= 0) {
    snprintf(line, size, "working, %.0f s so far", seconds);
    return;
  }
  if (share > 1) share = 1;
  char bar[BAR_CELLS + 1] = {0};
  memset(bar, '.', BAR_CELLS);
  memset(bar, '#', (size_t)(share * BAR_CELLS));
  double left = seconds * (1 - share) / share;
  size_t unit = 0;
  while (units[unit].seconds > 1 && left < 2 * units[unit].seconds) unit++;
  snprintf(line, size, "[%s] %3d%%  %.0f %s left", bar, (int)(share * 100),
           left / units[unit].seconds, units[unit].name);
}

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

// Waits with the lock given up. Returns whether to go on painting.
static bool pause_for(int milliseconds) {
  if (watch.painting) system_wait(&watch.ended, &watch.lock, milliseconds);
  return watch.painting;
}

static void *paint(void *unused) {
  double start = now();
  pthread_mutex_lock(&watch.lock);
  for (int wait = FIRST_DRAW_MS; pause_for(wait); wait = REDRAW_MS) {
    if (!watch.monitor->total) { // nothing is being worked on, such as while input is awaited
      erase_bar();
      start = now();
      continue;
    }
    char line[80];
    describe_progress(line, sizeof line, monitor_share(watch.monitor), now() - start);
    fprintf(stderr, "\r%s\033[K", line);
    watch.drawn = true;
  }
  erase_bar();
  pthread_mutex_unlock(&watch.lock);
  return unused;
}

static void interrupt(int signal_number) {
  (void)signal_number;
  atomic_store(&watch.monitor->stop, true);
}

static void mask_interrupt(int how) {
  sigset_t set;
  sigemptyset(&set);
  sigaddset(&set, SIGINT);
  pthread_sigmask(how, &set, NULL);
}

void watch_accept_interrupt(void) { mask_interrupt(SIG_UNBLOCK); }

void watch_begin(Monitor *monitor) {
  watch.monitor = monitor;
  mask_interrupt(SIG_BLOCK);
  sigaction(SIGINT, &(struct sigaction){.sa_handler = interrupt, .sa_flags = SA_RESETHAND}, NULL);
  watch.painting = is_terminal(stderr);
  if (watch.painting && pthread_create(&watch.painter, NULL, paint, NULL)) watch.painting = false;
}

void watch_end(void) {
  sigaction(SIGINT, &(struct sigaction){.sa_handler = SIG_DFL}, NULL);
  mask_interrupt(SIG_UNBLOCK);
  if (!watch.painting) return;
  pthread_mutex_lock(&watch.lock);
  watch.painting = false;
  pthread_cond_signal(&watch.ended);
  pthread_mutex_unlock(&watch.lock);
  pthread_join(watch.painter, NULL);
}
