#define INSIDE_KERNEL
#include "prhl/kernel/reify/total.h"

#include "prhl/kernel/reify/outcome.h"

#include <string.h>

const char ORIGIN_TOTAL[] = "total";

typedef struct {
  Totals totals;
  const Total *counted;
} Ledger;

static Ledger *ledger_of(Signature *signature) {
  void **slot = map_slot(&signature->store->arena, &signature->budgets, "", 1);
  if (!*slot) *slot = NEW(&signature->store->arena, Ledger);
  return *slot;
}

Totals signature_totals(const Signature *signature) {
  const Ledger *ledger = map_get(&signature->budgets, "", 1);
  return ledger ? ledger->totals : (Totals){0};
}

void count_total(Signature *signature, const Total *total) {
  ledger_of(signature)->counted = total;
}

bool total_is_of(Signature *signature, Total total, const Routine *oracle) {
  return !strcmp(total.oracle->name, oracle->name) &&
         total.inputs == signature_inputs(signature, oracle);
}

Total signature_total(Signature *signature, const Routine *oracle, Term amount) {
  Store *store = signature->store;
  Term inputs = signature_inputs(signature, oracle);
  EACH (i, ledger_of(signature)->totals) {
    Total old = ledger_of(signature)->totals.items[i];
    if (old.amount == amount && total_is_of(signature, old, oracle)) return old;
  }
  if (amount->sort != store->integer ||
      !SIDE_CONDITION(total_reads_inputs, term_reads_only(amount, inputs)) ||
      !SIDE_CONDITION(total_is_nonnegative,
                      context_proves(context_empty(store), term_nonnegative(amount), EFFORT_FULL)))
    store_give_up(store, false,
                  "what a `total` adds up must be at least 0, and follow from the inputs of %s",
                  oracle->name);
  Total total = {oracle, inputs, amount,
                 term_bounded(store->integer, "total", ORIGIN_TOTAL, store->zero, false),
                 term_bounded(store->integer, "sum", NULL, store->zero, false)};
  PUSH(&store->arena, ledger_of(signature)->totals, total);
  return total;
}

const Total *total_with_budget(const Signature *signature, Term budget) {
  Totals totals = signature_totals(signature);
  EACH (i, totals)
    if (totals.items[i].budget == budget) return &totals.items[i];
  return NULL;
}

static bool is_length_in(const Type *type, Term value, Term variable) {
  if (type->kind == TYPE_LIST) return value->args[0] == variable;
  if (type->kind == TYPE_OPTION)
    return is_length_in(type->parts.items[0], value->args[1], variable);
  for (size_t i = 0; type->kind == TYPE_TUPLE && i < value->count; i++)
    if (is_length_in(type->parts.items[i], value->args[i], variable)) return true;
  return false;
}

bool is_handed_length(const Signature *signature, Term variable) {
  Totals totals = signature_totals(signature);
  EACH (i, totals)
    EACH (j, *totals.items[i].inputs)
      if (is_length_in(totals.items[i].oracle->frame.variables.items[j]->type,
                       totals.items[i].inputs->args[j], variable))
        return true;
  return false;
}

Term reify_total(Signature *signature, const Expr *expr) {
  Outcome amount =
      read_call(signature, expr->summand, signature_inputs(signature, expr->routine)->args);
  Store *store = signature->store;
  if (!SIDE_CONDITION(total_never_fails,
                      context_proves(context_empty(store), amount.ok, EFFORT_FULL)))
    store_give_up(store, false, "what %s adds up may have no value", expr->summand->name);
  return signature_total(signature, expr->routine, amount.value).budget;
}

Term call_amount(Signature *signature, const Routine *oracle, const Term *arguments) {
  const Total *total = ledger_of(signature)->counted;

  if (!total || !total_is_of(signature, *total, oracle)) return term_one(signature->store->integer);
  return term_substitute(total->amount, total->inputs,
                         term_tuple(signature->store, total->inputs->count, arguments));
}
