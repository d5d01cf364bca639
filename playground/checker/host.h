// What the checker and the worker that runs it (src/checker.ts) ask of each other.
#ifndef PLAYGROUND_CHECKER_HOST_H
#define PLAYGROUND_CHECKER_HOST_H

#include <stddef.h>
#include <stdint.h>

#ifdef __wasm__
#define IMPORT(name) __attribute__((import_module("host"), import_name(name)))
#define EXPORT(name) __attribute__((export_name(name)))
#else
#define IMPORT(name)
#define EXPORT(name)
#endif

// Answers the one request that the host holds. src/protocol.ts has the forms of both.
EXPORT("serve") void playground_serve(void);

// The host holds one text: the request, or what `host_z3_text` fetched. This copies its bytes.
IMPORT("length") size_t host_length(void);
IMPORT("read") void host_read(char *bytes);
IMPORT("reply") void host_reply(const char *json);

// Calls the function of Z3 that has this name, with `count` numbers and then the text, if any.
// Z3 is a program with a memory of its own, and 32-bit pointers.
IMPORT("z3")
uint32_t host_z3(const char *name, const uint32_t *numbers, size_t count, const char *text);
IMPORT("z3_text") void host_z3_text(uint32_t pointer);

#endif
