(declare-const x Int)
(assert (distinct x x))
(check-sat)
