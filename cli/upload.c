#include "cli/upload.h"

#include "cli/command.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <zip.h>

enum { NAMES_LISTED = 5 };

typedef struct {
  Arena *arena;  // for what is kept
  Arena scratch; // for the bytes of zips, and of files that are not kept
  const char *top;
  const Source *assignment;
  Upload upload;
  size_t entries, bytes_left;
  bool stopped; // at a limit on the whole upload
} Gathering;

static const char not_ordinary[] = "it is a link, or otherwise not an ordinary file";

static void complain(Gathering *at, const char *path, const char *problem) {
  PUSH(at->arena, at->upload.problems,
       strcmp(path, at->top) ? arena_format(at->arena, "%s: %s", path, problem)
                             : arena_format(at->arena, "%s", problem));
}

// Marks that depended on which files came first would mislead, so nothing is graded.
static void stop(Gathering *at, const char *format, int limit) {
  if (!at->stopped) complain(at, at->top, arena_format(at->arena, format, limit));
  at->stopped = true;
}

static bool count_entries(Gathering *at, size_t count) {
  at->entries += count;
  if (at->entries > UPLOAD_ENTRIES) stop(at, "it holds more than %d files", UPLOAD_ENTRIES);
  return !at->stopped;
}

static bool ends_with(const char *name, const char *ending) {
  size_t length = strlen(name), own = strlen(ending);
  return length >= own && !strcasecmp(name + length - own, ending);
}

// Editors and browsers add `.txt`, and put ` (1)` before the last ending.
static bool names_a_source(const char *path) {
  const char *name = path + strlen(path);
  while (name > path && name[-1] != '/' && name[-1] != '\\') name--;
  return ends_with(name, ".tp") || (ends_with(name, ".txt") && strcasestr(name, ".tp"));
}

// What systems and editors leave behind, at any level of the path.
static bool is_litter(const char *path) {
  for (const char *part = path; *part; part += strspn(part, "/\\")) {
    size_t length = strcspn(part, "/\\");
    if (*part == '.' && strspn(part, ".") < length) return true;
    if (length == strlen("__MACOSX") && !strncmp(part, "__MACOSX", length)) return true;
    part += length;
  }
  return ends_with(path, "Thumbs.db") || ends_with(path, "desktop.ini") || ends_with(path, "~");
}

static bool is_wanted(Gathering *at, const char *path) {
  bool wanted = names_a_source(path) || ends_with(path, ".zip");
  if (!wanted) PUSH(at->arena, at->upload.ignored, path);
  return wanted;
}

static bool same_bytes(const Source *source, const Text *bytes) {
  return source->length == bytes->length &&
         !memcmp(source->text, text_string(bytes), bytes->length);
}

static void take_zip(Gathering *at, const char *path, const Text *bytes, int depth);

static void take_bytes(Gathering *at, const char *path, const Text *bytes, int depth) {
  if (bytes->length > at->bytes_left) {
    stop(at, "it is larger than %d MiB, or unpacks to more", UPLOAD_MEBIBYTES);
    return;
  }
  at->bytes_left -= bytes->length;
  const char *text = text_string(bytes);
  if (!strncmp(text, "PK\3\4", 4) || !strncmp(text, "PK\5\6", 4) || ends_with(path, ".zip")) {
    take_zip(at, path, bytes, depth);
    return;
  }
  EACH (i, at->upload.sources)
    if (same_bytes(&at->upload.sources.items[i], bytes)) return;
  if (bytes->length > MOST_SOURCE_BYTES)
    complain(at, path,
             arena_format(at->arena, "it is larger than %d MiB", MOST_SOURCE_BYTES >> 20));
  else if (strcmp(path, at->top) != 0 && same_bytes(at->assignment, bytes))
    PUSH(at->arena, at->upload.ignored, arena_format(at->arena, "%s (the assignment)", path));
  else if (at->upload.sources.count == UPLOAD_SOURCES)
    stop(at, "it holds more than %d .tp files", UPLOAD_SOURCES);
  else
    PUSH(at->arena, at->upload.sources,
         (Source){path, arena_copy(at->arena, text, bytes->length + 1, 1), bytes->length});
}

static bool is_link(zip_t *archive, zip_uint64_t index) {
  zip_uint8_t system = 0;
  zip_uint32_t attributes = 0;
  return !zip_file_get_external_attributes(archive, index, 0, &system, &attributes) &&
         system == ZIP_OPSYS_UNIX && S_ISLNK(attributes >> 16);
}

// The size that the zip states is not believed: reading stops at the limit.
static void take_entry(Gathering *at, zip_t *archive, zip_uint64_t index, const char *path,
                       int depth) {
  zip_file_t *file = is_link(archive, index) ? NULL : zip_fopen_index(archive, index, 0);
  if (!file) {
    complain(at, path, is_link(archive, index) ? not_ordinary : zip_strerror(archive));
    return;
  }
  Text bytes = {.arena = &at->scratch};
  char block[1 << 14];
  zip_int64_t got = 0;
  while (bytes.length <= at->bytes_left && (got = zip_fread(file, block, sizeof block)) > 0)
    text_append(&bytes, block, (size_t)got);
  if (got < 0) {
    at->bytes_left -= bytes.length;
    complain(at, path, zip_file_strerror(file));
  } else {
    take_bytes(at, path, &bytes, depth);
  }
  zip_fclose(file);
}

static void take_zip(Gathering *at, const char *path, const Text *bytes, int depth) {
  if (depth == UPLOAD_ZIP_DEPTH) {
    complain(at, path, arena_format(at->arena, "zips may lie only %d deep", UPLOAD_ZIP_DEPTH));
    return;
  }
  zip_error_t error;
  zip_error_init(&error);
  zip_source_t *source = zip_source_buffer_create(text_string(bytes), bytes->length, 0, &error);
  zip_t *archive = source ? zip_open_from_source(source, ZIP_RDONLY, &error) : NULL;
  if (!archive) {
    complain(at, path,
             arena_format(at->arena, "it is a damaged zip (%s)", zip_error_strerror(&error)));
    zip_source_free(source);
  }
  zip_error_fini(&error);
  if (!archive) return;
  size_t count = (size_t)zip_get_num_entries(archive, 0);
  count_entries(at, count);
  for (size_t i = 0; i < count && !at->stopped; i++) {
    const char *name = zip_get_name(archive, i, 0);
    if (!name || ends_with(name, "/") || is_litter(name)) continue;
    const char *inner = arena_format(at->arena, "%s/%.300s", path, name);
    if (is_wanted(at, inner)) take_entry(at, archive, i, inner, depth + 1);
  }
  zip_discard(archive);
}

static void take_file(Gathering *at, const char *path, bool piped) {
  Text bytes = {.arena = &at->scratch};
  const char *problem = read_whole(&bytes, piped ? NULL : path, at->bytes_left);
  if (problem && bytes.length <= at->bytes_left)
    complain(at, path, problem);
  else
    take_bytes(at, path, &bytes, 0);
}

static void take_path(Gathering *at, const char *path, int depth);

static void take_folder(Gathering *at, const char *folder, int depth) {
  struct dirent **entries = NULL;
  int count = scandir(folder, &entries, NULL, alphasort);
  if (count < 0) {
    complain(at, folder, strerror(errno));
    return;
  }
  for (int i = 0; i < count; i++) {
    const char *name = entries[i]->d_name;
    if (*name != '.' && !is_litter(name) && count_entries(at, 1))
      take_path(at, arena_format(at->arena, "%s/%s", folder, name), depth + 1);
    free(entries[i]);
  }
  free(entries);
}

// A link could lead to the solution, and a pipe could wait for ever.
static void take_path(Gathering *at, const char *path, int depth) {
  struct stat status;
  if (lstat(path, &status))
    complain(at, path, strerror(errno));
  else if (S_ISDIR(status.st_mode) && depth > UPLOAD_DEPTH)
    complain(at, path, arena_format(at->arena, "folders may lie only %d deep", UPLOAD_DEPTH));
  else if (S_ISDIR(status.st_mode))
    take_folder(at, path, depth);
  else if (depth && !is_wanted(at, path))
    return;
  else if (S_ISREG(status.st_mode))
    take_file(at, path, false);
  else
    complain(at, path, not_ordinary);
}

const char *list_some(Arena *arena, Strings names) {
  Text list = {.arena = arena};
  for (size_t i = 0; i < names.count && i < NAMES_LISTED; i++)
    text_format(&list, "%s%s", i ? ", " : "", names.items[i]);
  if (names.count > NAMES_LISTED) text_format(&list, " and %zu more", names.count - NAMES_LISTED);
  return text_string(&list);
}

Upload read_upload(Arena *arena, const char *path, const Source *assignment) {
  bool piped = !strcmp(path, "-");
  Gathering at = {arena, .top = piped ? "<stdin>" : path, assignment,
                  .bytes_left = (size_t)UPLOAD_MEBIBYTES << 20};
  if (piped)
    take_file(&at, at.top, true);
  else
    take_path(&at, path, 0);
  arena_free(&at.scratch);
  if (at.stopped) at.upload.sources.count = 0;
  if (!at.upload.sources.count && !at.upload.problems.count)
    complain(&at, at.top,
             arena_format(arena, "it holds no .tp file of answers%s%s",
                          at.upload.ignored.count ? ", only " : "",
                          list_some(arena, at.upload.ignored)));
  return at.upload;
}
