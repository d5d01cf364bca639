// Values whose terms have parts that mean nothing: when they are equal, and their form as keys.
#define INSIDE_KERNEL
#include "prhl/kernel/reify/reify.h"

// Up to this constant length, a formula about each position is written out.
enum { LISTED_POSITIONS = 32 };

static bool is_map(const Type *type) {
  return type->kind == TYPE_MAP || type->kind == TYPE_FUNCTION;
}

static Term array_length(Signature *signature, const Type *type) {
  Run run = run_begin(signature, NULL, 0);
  return reify(&run, type->size);
}

bool type_has_table(Signature *signature, const Type *type) {
  return is_map(type) || type->kind == TYPE_LIST ||
         (type->kind == TYPE_ARRAY && !term_is_constant(array_length(signature, type)));
}

bool type_is_exact(Signature *signature, const Type *type) {
  if (type->kind == TYPE_OPTION || type_has_table(signature, type)) return false;
  EACH (i, type->parts)
    if (type->kind != TYPE_SET && !type_is_exact(signature, type->parts.items[i])) return false;
  return true;
}

Entries value_entries(Signature *signature, const Type *type, Term value) {
  if (is_map(type)) return (Entries){value->args[0], value->args[1]};
  if (type->kind == TYPE_LIST) return (Entries){term_natural(value->args[0]), value->args[1]};
  Entries entries = {array_length(signature, type), value};
  if (!term_is_constant(entries.domain)) return entries;
  Sort integer = signature->store->integer;
  entries.table = term_fill(integer, term_zero(signature_sort(signature, type->parts.items[0])));
  EACH (i, *value)
    entries.table = term_update(entries.table, term_number(integer, (long)i), value->args[i]);
  return entries;
}

static Term key_for(Term domain) {
  return term_variable(domain->sort->count ? domain->sort->parts[0] : domain->sort, "key");
}

Term for_each_key(Term key, Term domain, Term formula) {
  long count = 0;
  if (!term_to_long(domain, &count) || count > LISTED_POSITIONS)
    return term_for_those(key, term_in_domain(key, domain), formula);
  Term all = term_store(key)->yes;
  for (long i = 0; i < count; i++)
    all = term_and(all, term_substitute(formula, key, term_number(key->sort, i)));
  return all;
}

static const Type *entry_type(const Type *type) { return type->parts.items[type->parts.count - 1]; }

// Of a tuple, or of an array that is one.
static const Type *part_type(const Type *type, size_t index) {
  return type->parts.items[type->kind == TYPE_TUPLE ? index : 0];
}

Term values_equal(Signature *signature, const Type *type, Term a, Term b) {
  Store *store = signature->store;
  if (a == b || type_is_exact(signature, type)) return term_equal(a, b);
  if (type->kind == TYPE_OPTION)
    return term_and(term_equal(a->args[0], b->args[0]),
                    term_implies(a->args[0], values_equal(signature, entry_type(type), a->args[1],
                                                          b->args[1])));
  if (type_has_table(signature, type)) {
    Entries ours = value_entries(signature, type, a), theirs = value_entries(signature, type, b);
    Term key = key_for(ours.domain);
    Term same = values_equal(signature, entry_type(type), term_select(ours.table, key),
                             term_select(theirs.table, key));
    Term domain = term_is_constant(theirs.domain) ? theirs.domain : ours.domain;
    return term_and(term_equal(ours.domain, theirs.domain), for_each_key(key, domain, same));
  }
  Term *same = NEW_ARRAY(&store->arena, Term, a->count);
  EACH (i, *a) same[i] = values_equal(signature, part_type(type, i), a->args[i], b->args[i]);
  return term_all(store, a->count, same);
}

// Without a signature, tables are left as they are.
static Term canonical(Signature *signature, const Type *type, Term value) {
  Store *store = term_store(value);
  if (type->kind == TYPE_OPTION) {
    Term content = canonical(signature, entry_type(type), value->args[1]);
    return term_pair(value->args[0], term_if(value->args[0], content, term_zero(content->sort)));
  }
  if (signature ? type_is_exact(signature, type) : type->kind != TYPE_TUPLE) return value;
  if (signature && type_has_table(signature, type)) {
    Entries entries = value_entries(signature, type, value);
    Term key = key_for(entries.domain), entry = term_select(entries.table, key);
    Term plain = canonical(signature, entry_type(type), entry);
    Term table =
        term_clip(plain == entry ? entries.table : term_lambda(key, plain), entries.domain);
    return type->kind == TYPE_ARRAY ? table : term_pair(entries.domain, table);
  }
  Term *parts = NEW_ARRAY(&store->arena, Term, value->count);
  EACH (i, *value) parts[i] = canonical(signature, part_type(type, i), value->args[i]);
  return term_tuple(store, value->count, parts);
}

Term value_canonical(const Type *type, Term value) { return canonical(NULL, type, value); }

Term value_key(Signature *signature, const Type *type, Term value) {
  return canonical(signature, type, value);
}

Term value_is_proper(Signature *signature, const Type *type, Term value) {
  Term proper = signature->store->yes;
  if (!type_contains(type, TYPE_SET) && !type_contains(type, TYPE_MAP)) return proper;
  if (type->kind == TYPE_OPTION)
    return value_is_proper(signature, entry_type(type), value->args[1]);
  if (type->kind == TYPE_SET || is_map(type)) {
    Term keys = is_map(type) ? value->args[0] : value, key = key_for(keys);
    const Type *inner = type->parts.items[0];
    proper = for_each_key(key, keys,
                          term_and(term_equal(key, value_key(signature, inner, key)),
                                   value_is_proper(signature, inner, key)));
    if (type->kind == TYPE_SET) return proper;
  }
  if (type_has_table(signature, type)) {
    Entries entries = value_entries(signature, type, value);
    Term key = key_for(entries.domain);
    return term_and(proper, term_forall(key, value_is_proper(signature, entry_type(type),
                                                             term_select(entries.table, key))));
  }
  EACH (i, *value)
    proper = term_and(proper, value_is_proper(signature, part_type(type, i), value->args[i]));
  return proper;
}
