// What a student handed in: a file, a folder or a zip. Nothing is ever unpacked to disk.
#ifndef CLI_UPLOAD_H
#define CLI_UPLOAD_H

#include "workbench/session.h"

enum {
  UPLOAD_DEPTH = 32,      // folders inside each other
  UPLOAD_ZIP_DEPTH = 2,   // zips inside each other
  UPLOAD_ENTRIES = 10000, // files and folders, in zips too
  UPLOAD_SOURCES = 100,   // different files to grade
  UPLOAD_MEBIBYTES = 64,  // of all that is read or unpacked
};

typedef struct {
  Sources sources;  // to grade; no two are the same
  Strings ignored;  // the paths of other files
  Strings problems; // why something that may hold answers was not read
} Upload;

// The path "-" is standard input. Plain copies of `assignment` are passed over.
Upload read_upload(Arena *arena, const char *path, const Source *assignment);

// The first few, with commas between them.
const char *list_some(Arena *arena, Strings names);

#endif
