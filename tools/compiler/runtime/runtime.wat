;; What every compiled module begins with. Memory is handed out in order, zeroed, and freed all at once by `reset`.
;; Names in braces are the constants of layout.ts.
(import "host" "log2" (func $log2 (param f64) (result f64)))
(import "host" "pow" (func $pow (param f64 f64) (result f64)))
(import "host" "hypot" (func $hypot (param f64 f64) (result f64)))
(import "host" "remainder" (func $remainder (param f64 f64) (result f64)))
(import "host" "sort" (func $sort (param i32 i32)))
(import "host" "memory" (memory 1))
(type $closure (func (param i64 i64 i64 i64) (result i64)))
(global $views (mut i32) (i32.const 0))
(global $top (mut i64) (i64.const 0))
;; Beyond this, memory had never been handed out at the last reset. It is zero, and costs nothing until it is touched.
(global $fresh (mut i64) (i64.const 0))

;; Modules take turns in one memory, whose first word is the highest that any of them has reached.
(func $reset (export "reset")
  (global.set $views (i32.const 0))
  (global.set $fresh (i64.load (i32.const 0)))
  (global.set $top (i64.add (i64.const {WINDOW}) (i64.const {WINDOW_BYTES}))))

;; Even an empty piece gets an address of its own.
(func $claim (export "claim") (param $bytes i64) (result i64) (local $first i64) (local $pages i64)
  (local.set $first (global.get $top))
  (global.set $top (i64.and (i64.add (i64.add (local.get $first) (local.get $bytes)) (i64.const 16)) (i64.const -16)))
  (local.set $pages (i64.sub (i64.shr_u (global.get $top) (i64.const 16)) (i64.extend_i32_u (memory.size))))
  (if (i64.ge_s (local.get $pages) (i64.const 0))
    (then
      (if (i32.lt_s (memory.grow (i32.wrap_i64 (i64.add (local.get $pages) (i64.const 128)))) (i32.const 0))
        (then (unreachable)))))
  (i64.store (i32.const 0) (call $max (i64.load (i32.const 0)) (global.get $top)))
  (local.get $first))

(func $allocate (param $bytes i64) (result i64) (local $first i64)
  (local.set $first (call $claim (local.get $bytes)))
  (if (i64.lt_u (local.get $first) (global.get $fresh))
    (then
      (memory.fill (i32.wrap_i64 (local.get $first)) (i32.const 0)
        (i32.wrap_i64 (call $min (local.get $bytes) (i64.sub (global.get $fresh) (local.get $first)))))))
  (local.get $first))

(func $array (param $length i64) (param $shift i64) (result i64)
  (if (i64.gt_u (local.get $length) (i64.const 0x7fffffff)) (then (unreachable)))
  (i64.or
    (call $allocate (i64.shl (local.get $length) (local.get $shift)))
    (i64.shl (local.get $length) (i64.const 32))))

(func $move (param $target i64) (param $source i64) (param $shift i32) (result i64)
  (memory.copy (i32.wrap_i64 (local.get $target)) (i32.wrap_i64 (local.get $source))
    (i32.shl (i32.wrap_i64 (i64.shr_u (local.get $source) (i64.const 32))) (local.get $shift)))
  (local.get $target))

;; Two views of one range are held alike, though JavaScript tells them apart. So views are chained, from `$views`.
(func $recordView (param $view i64) (result i64) (local $record i32)
  (local.set $record (i32.wrap_i64 (call $claim (i64.const 12))))
  (i64.store (local.get $record) (local.get $view))
  (i32.store offset=8 (local.get $record) (global.get $views))
  (global.set $views (local.get $record))
  (local.get $view))

(func $isSameArray (param $a i64) (param $b i64) (result i32) (local $record i32)
  (if (i64.ne (local.get $a) (local.get $b)) (then (return (i32.const 0))))
  (local.set $record (global.get $views))
  (loop $records
    (if (local.get $record)
      (then
        (if (i64.eq (i64.load (local.get $record)) (local.get $a)) (then (unreachable)))
        (local.set $record (i32.load offset=8 (local.get $record)))
        (br $records))))
  (i32.const 1))

;; A list is the address of its 64-bit items, its length and its capacity. A constant's capacity is 0.
(func $list (param $length i64) (result i64) (local $list i32) (local $capacity i64)
  (local.set $capacity (call $max (local.get $length) (i64.const 4)))
  (local.set $list (i32.wrap_i64 (call $claim (i64.const 12))))
  (i64.store32 (local.get $list) (call $allocate (i64.shl (local.get $capacity) (i64.const 3))))
  (i64.store32 offset=4 (local.get $list) (local.get $length))
  (i64.store32 offset=8 (local.get $list) (local.get $capacity))
  (i64.extend_i32_u (local.get $list)))

;; The address of an item. JavaScript lengthens a list by a store past its end, which traps here.
(func $item (param $list i32) (param $index i64) (result i32)
  (if (i64.ge_u (local.get $index) (i64.load32_u offset=4 (local.get $list))) (then (unreachable)))
  (i32.add (i32.load (local.get $list)) (i32.shl (i32.wrap_i64 (local.get $index)) (i32.const 3))))

(func $checkChangeable (param $list i32)
  (if (i32.eqz (i32.load offset=8 (local.get $list))) (then (unreachable))))

(func $setItem (param $list i32) (param $index i64) (param $item i64)
  (call $checkChangeable (local.get $list))
  (i64.store (call $item (local.get $list) (local.get $index)) (local.get $item)))

(func $push (param $list i32) (param $item i64) (local $bytes i32) (local $items i32)
  (call $checkChangeable (local.get $list))
  (local.set $bytes (i32.shl (i32.load offset=4 (local.get $list)) (i32.const 3)))
  (if (i32.eq (i32.load offset=4 (local.get $list)) (i32.load offset=8 (local.get $list)))
    (then
      (local.set $items (i32.wrap_i64 (call $claim (i64.shl (i64.extend_i32_u (local.get $bytes)) (i64.const 2)))))
      (memory.copy (local.get $items) (i32.load (local.get $list)) (local.get $bytes))
      (i32.store (local.get $list) (local.get $items))
      (i32.store offset=8 (local.get $list) (i32.shr_u (local.get $bytes) (i32.const 1)))))
  (i64.store (i32.add (i32.load (local.get $list)) (local.get $bytes)) (local.get $item))
  (i32.store offset=4 (local.get $list) (i32.add (i32.load offset=4 (local.get $list)) (i32.const 1))))

(func $pop (param $list i32) (result i64) (local $last i32)
  (call $checkChangeable (local.get $list))
  (local.set $last (i32.sub (i32.load offset=4 (local.get $list)) (i32.const 1)))
  (if (i32.lt_s (local.get $last) (i32.const 0)) (then (return (i64.const {UNDEFINED_BITS}))))
  (i32.store offset=4 (local.get $list) (local.get $last))
  (i64.load (i32.add (i32.load (local.get $list)) (i32.shl (local.get $last) (i32.const 3)))))

;; Whether the memory at an address holds what the host has put in the window.
(func $matchesWindow (export "matchesWindow") (param $address i32) (param $bytes i32) (result i32) (local $k i32)
  (loop $words
    (if (i32.le_u (i32.add (local.get $k) (i32.const 8)) (local.get $bytes))
      (then
        (if (i64.ne (i64.load offset={WINDOW} (local.get $k)) (i64.load (i32.add (local.get $address) (local.get $k))))
          (then (return (i32.const 0))))
        (local.set $k (i32.add (local.get $k) (i32.const 8)))
        (br $words))))
  ;; Of the last word, only the bytes that are left count.
  (i64.eqz
    (i64.and
      (i64.xor (i64.load offset={WINDOW} (local.get $k)) (i64.load (i32.add (local.get $address) (local.get $k))))
      (i64.sub (i64.shl (i64.const 1) (i64.extend_i32_u (i32.shl (local.get $bytes) (i32.const 3)))) (i64.const 1)))))

;; Null and undefined.

(func $isAbsent (param $word i64) (result i32)
  (i64.eq (i64.or (local.get $word) (i64.const 3)) (i64.const {MISSING_BITS})))

(func $present (param $word i64) (result i64)
  (if (call $isAbsent (local.get $word)) (then (unreachable)))
  (local.get $word))

(func $absent (param $word i64) (result i64)
  (if (i32.eqz (call $isAbsent (local.get $word))) (then (unreachable)))
  (local.get $word))

;; Traps on the four floats that would be taken for an absence.
(func $bits (export "bits") (param $x f64) (result i64)
  (call $present (i64.reinterpret_f64 (local.get $x))))

;; From an integer that may be absent to a float that may be.
(func $widen (param $word i64) (result i64)
  (select (local.get $word) (i64.reinterpret_f64 (f64.convert_i64_s (local.get $word)))
    (call $isAbsent (local.get $word))))

(func $isTrue (param $word i64) (result i32)
  (i32.eqz (i32.or (i64.eqz (local.get $word)) (call $isAbsent (local.get $word)))))

(func $isTrueFloat (param $word i64) (result i32)
  (i32.and
    (f64.gt (f64.abs (f64.reinterpret_i64 (local.get $word))) (f64.const 0))
    (i32.eqz (call $isAbsent (local.get $word)))))

;; The words for an absence are finite floats, so each equals itself alone.
(func $isSameFloat (param $a i64) (param $b i64) (result i32)
  (f64.eq (f64.reinterpret_i64 (local.get $a)) (f64.reinterpret_i64 (local.get $b))))

;; Objects and closures.

(func $object (export "object") (param $bytes i32) (result i64) (local $object i64)
  (local.set $object (call $claim (i64.extend_i32_u (local.get $bytes))))
  (memory.fill (i32.wrap_i64 (local.get $object)) (i32.wrap_i64 (i64.const {MISSING_BITS})) (local.get $bytes))
  (local.get $object))

;; The value of a property, from the word in its slot.
(func $readable (param $word i64) (result i64)
  (if (i64.eq (local.get $word) (i64.const {UNREADABLE_BITS})) (then (unreachable)))
  (select (i64.const {UNDEFINED_BITS}) (local.get $word) (i64.eq (local.get $word) (i64.const {MISSING_BITS}))))

;; Arguments and constants are copies, and a property keeps its sort.
(func $checkWritable (param $object i32) (param $word i64)
  (if (i64.lt_s (i64.load (local.get $object)) (i64.const 0)) (then (unreachable)))
  (drop (call $readable (local.get $word))))

(func $instance (param $object i64) (param $class i64) (result i64)
  (if (call $isAbsent (local.get $object)) (then (return (local.get $object))))
  (if (i64.ne (i64.load (i32.wrap_i64 (local.get $object))) (local.get $class)) (then (unreachable)))
  (local.get $object))

;; A constant is built anew at each use, so its address says nothing.
(func $identity (param $object i64) (result i64)
  (if (call $isAbsent (local.get $object)) (then (return (local.get $object))))
  (if (i64.eq (i64.load (i32.wrap_i64 (local.get $object))) (i64.const {CONSTANT_TAG})) (then (unreachable)))
  (local.get $object))

(func $isSameObject (param $a i64) (param $b i64) (result i32)
  (i64.eq (call $identity (local.get $a)) (call $identity (local.get $b))))

(func $spread (param $target i32) (param $source i64) (param $bytes i32) (local $k i32) (local $word i64)
  (if (call $isAbsent (local.get $source)) (then (return)))
  (local.set $k (i32.const {UNLISTED}))
  (loop $slots
    (local.set $word (i64.load (i32.add (i32.wrap_i64 (local.get $source)) (local.get $k))))
    (if (i64.ne (local.get $word) (i64.const {MISSING_BITS}))
      (then (i64.store (i32.add (local.get $target) (local.get $k)) (local.get $word))))
    (br_if $slots (i32.lt_u (local.tee $k (i32.add (local.get $k) (i32.const 8))) (local.get $bytes)))))

;; A closure's place in the table, if its signature and the caller's agree wherever both masks are set.
(func $entry (param $closure i32) (param $signature i64) (param $mask i64) (result i32)
  (if
    (i64.ne (i64.const 0)
      (i64.and
        (i64.xor (i64.load offset=8 (local.get $closure)) (local.get $signature))
        (i64.and (i64.load offset=16 (local.get $closure)) (local.get $mask))))
    (then (unreachable)))
  (i32.load (local.get $closure)))

;; Numbers.

(func $within (param $x i64) (param $limit i64) (result i64)
  (if (i64.gt_u (i64.add (local.get $x) (local.get $limit)) (i64.shl (local.get $limit) (i64.const 1)))
    (then (unreachable)))
  (local.get $x))

(func $whole (param $x f64) (result i64) (local $n i64)
  (local.set $n (i64.trunc_f64_s (local.get $x)))
  (if (f64.ne (f64.convert_i64_s (local.get $n)) (local.get $x)) (then (unreachable)))
  (local.get $n))

(func $product (param $a i64) (param $b i64) (result i64)
  (if
    (f64.gt (f64.abs (f64.mul (f64.convert_i64_s (local.get $a)) (f64.convert_i64_s (local.get $b))))
      (f64.const {LARGEST_STORED}))
    (then (unreachable)))
  (i64.mul (local.get $a) (local.get $b)))

;; Traps where JavaScript gives NaN or −0.
(func $integerRemainder (param $a i64) (param $b i64) (result i64) (local $rest i64)
  (local.set $rest (i64.rem_s (local.get $a) (local.get $b)))
  (if (i32.and (i64.eqz (local.get $rest)) (i64.lt_s (local.get $a) (i64.const 0))) (then (unreachable)))
  (local.get $rest))

(func $min (param $a i64) (param $b i64) (result i64)
  (select (local.get $a) (local.get $b) (i64.lt_s (local.get $a) (local.get $b))))

(func $max (param $a i64) (param $b i64) (result i64)
  (select (local.get $a) (local.get $b) (i64.gt_s (local.get $a) (local.get $b))))

(func $abs (param $a i64) (result i64)
  (call $max (local.get $a) (i64.sub (i64.const 0) (local.get $a))))

;; Halves go up, as in Math.round.
(func $round (param $x f64) (result f64) (local $up f64)
  (local.set $up (f64.ceil (local.get $x)))
  (select (f64.sub (local.get $up) (f64.const 1)) (local.get $up)
    (f64.gt (f64.sub (local.get $up) (f64.const 0.5)) (local.get $x))))
