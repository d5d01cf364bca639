// What tapeproof refuses. The loader enforces the first group; the second depends on parameters
// and inputs, so each engine enforces it too. docs/language.md lists them for users.
#ifndef GAMES_TREE_LIMITS_H
#define GAMES_TREE_LIMITS_H

enum {
  LIMIT_SOURCE_BYTES = 1 << 20, // of a file with its imports, each once for each instantiation
  LIMIT_IMPORTS = 256,          // instantiations of imported files
  LIMIT_IMPORT_DEPTH = 32,
  LIMIT_DECLARATIONS = 5000, // of a file with its imports, oracles included
  LIMIT_NAME_BYTES = 200,
  LIMIT_NESTING = 200,       // of brackets, blocks and prefix operators
  LIMIT_EXPR_DEPTH = 2000,   // of a routine's or claim's tree, long operator chains included
  LIMIT_CALL_DEPTH = 200,    // of routines and games that use each other
  LIMIT_TOTAL_DEPTH = 10000, // of a tree, through the bodies of everything that it calls
  LIMIT_TYPE_DEPTH = 32,
  LIMIT_TYPE_PARTS = 4096,      // of a type, written out
  LIMIT_LITERAL_BITS = 1 << 16, // of a number, also of one in a size
  LIMIT_SIZE_TERMS = 64,        // of a modulus or order, multiplied out
  LIMIT_LOAD_BYTES = 640 << 20, // of memory for the typed program
  LIMIT_COPIED_NODES = 256,     // of a value that is put in for a name
  LIMIT_LOOKUPS = 1 << 26,      // steps to find oracles, fields and cells
  LIMIT_DEPENDENCIES = 1 << 24, // steps to find what all claims depend on
};

enum {
  LIMIT_WIDTH = 1 << 16,    // bits in a string, a modulus or an order
  LIMIT_LENGTH = 1 << 16,   // elements of an array or a list
  LIMIT_DEGREE = 1 << 10,   // the n of GF[2^n]
  LIMIT_UNROLLED = 1 << 20, // statements and calls in one run, with loops unrolled
  LIMIT_CELLS = 1 << 16,    // drawn in one run
};

#endif
