#include "sampling/real/code.h"

#include "base/system.h"

#include <string.h>

void code_unbox(const Packing *packing, Value value, uint64_t *to) {
  EACH (i, packing->parts) {
    code_unbox(packing->parts.items[i], list_at(value, i), to);
    to += packing->parts.items[i]->words;
  }
  if (!packing->is_tuple && !packing->bits) *to = value;
  if (!packing->bits) return;
  size_t count = is_small(value) ? 0 : object_of(value)->count;
  for (size_t i = 0; i < packing->words; i++) to[i] = i < count ? object_of(value)->words[i] : 0;
  if (is_small(value)) *to = (uint64_t)small_of(value);
}

static Value box(ValueStore *store, const Packing *packing, const uint64_t *from) {
  if (packing->bits) return number_from_limbs(store, from, packing->words);
  if (!packing->parts.count) return packing->is_tuple ? VALUE_EMPTY : *from;
  Object *list = object_new(store, OBJECT_LIST, packing->parts.count);
  EACH (i, packing->parts) {
    list->words[i] = box(store, packing->parts.items[i], from);
    from += packing->parts.items[i]->words;
  }
  return object_seal(list);
}

static void draw(Runner *runner, const Packing *packing, uint64_t *to) {
  runner->source.fill(runner->source.context, to, packing->words);
  if (packing->bits % 64) to[packing->words - 1] &= ((uint64_t)1 << packing->bits % 64) - 1;
}

static void encipher(const Fitting *fitting, const uint64_t *key, const uint64_t *block,
                     uint64_t *to) {
  size_t key_bytes = fitting->primitive->key_bytes, words = key_bytes / 8;
  uint64_t secret[LARGEST_KEY / 8], input[2] = {big_endian(block[1]), big_endian(block[0])},
                                    output[2];
  for (size_t i = 0; i < words; i++) secret[i] = big_endian(key[words - 1 - i]);
  device_apply(fitting->device, (Bytes){(unsigned char *)secret, key_bytes},
               (Bytes){(unsigned char *)input, sizeof input}, (unsigned char *)output,
               sizeof output);
  to[0] = big_endian(output[1]);
  to[1] = big_endian(output[0]);
}

static void combine(const CodeStep *step, uint64_t *to, const uint64_t *a, const uint64_t *b) {
  for (size_t i = 0; i < step->words; i++)
    to[i] = step->opcode == CODE_XOR   ? a[i] ^ b[i]
            : step->opcode == CODE_AND ? a[i] & b[i]
                                       : a[i] | b[i];
}

Value code_run(Runner *runner, Code *code, const Value *inputs) {
  Interpreter *interpreter = &runner->interpreter;
  uint64_t *registers = code->registers.items;
  Environment scope = {.locals = registers};
  meter_share(&runner->meter, RUN_WORK);
  interpreter->halt = HALT_NONE;
  for (size_t i = 0; inputs && i < code->input_count; i++) registers[i] = inputs[i];
  for (const CodeStep *next = code->steps.items;;) {
    const CodeStep *step = next++;
    const uint64_t *a = registers + step->a, *b = registers + step->b;
    Value result = NO_VALUE;
    switch (step->opcode) {
    case CODE_COPY:
      for (size_t i = 0; i < step->words; i++) registers[step->to + i] = a[i];
      break;
    case CODE_XOR:
    case CODE_AND:
    case CODE_OR: combine(step, registers + step->to, a, b); break;
    case CODE_EQUAL:
      registers[step->to] = value_bool(!memcmp(a, b, step->words * sizeof *a));
      break;
    case CODE_DRAW: draw(runner, step->packing, registers + step->to); break;
    case CODE_CIPHER: encipher(step->fitting, a, b, registers + step->to); break;
    case CODE_BOX: registers[step->to] = box(&interpreter->store, step->packing, a); break;
    case CODE_UNBOX: code_unbox(step->packing, *a, registers + step->to); break;
    case CODE_EVALUATE:
      registers[step->to] = interpreter_evaluate(interpreter, step->expr, &scope);
      if (!registers[step->to]) return NO_VALUE;
      break;
    case CODE_EXECUTE:
      if (interpreter_execute(interpreter, &step->stmt, 1, &scope, &result) == CONTROL_HALT)
        return NO_VALUE;
      break;
    case CODE_JUMP: next = code->steps.items + step->to; break;
    case CODE_UNLESS:
      if (*a != VALUE_TRUE) next = code->steps.items + step->to;
      break;
    case CODE_LOOP:
      if (interpreter_affords_loop(interpreter, step->stmt, *a, *b)) break;
      interpreter->where = step->stmt->span;
      return NO_VALUE;
    case CODE_ROUND:
      if (number_order(*a, *b) >= 0) next = code->steps.items + step->to;
      if (interpreter_spend(interpreter, step->words)) break;
      interpreter->where = step->stmt->span;
      return NO_VALUE;
    case CODE_COUNT:
      registers[step->to] = number_add(&interpreter->store, registers[step->to], VALUE_ONE);
      break;
    case CODE_END: return interpreter_spend(interpreter, 1) ? registers[code->result] : NO_VALUE;
    }
  }
}
