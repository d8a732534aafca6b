;; What every compiled module begins with. Memory is handed out in order, zeroed, and freed all at once by `reset`.
(import "$host" "$log2" (func $log2 (param f64) (result f64)))
(import "$host" "$pow" (func $pow (param f64 f64) (result f64)))
(import "$host" "$hypot" (func $hypot (param f64 f64) (result f64)))
(import "$host" "$remainder" (func $remainder (param f64 f64) (result f64)))
(import "$host" "$sort" (func $sort (param i32 i32)))
(import "$host" "$memory" (memory 1))
(type $closure (func (param i64 i64 i64 i64) (result i64)))
(global $top (mut i64) (i64.const 0))
;; Beyond this, memory had never been handed out at the last reset. It is zero, and costs nothing until it is touched.
(global $fresh (mut i64) (i64.const 0))

;; Modules take turns in one memory, whose first word is the highest that any of them has reached.
(func (export "$reset")
  (global.set $fresh (i64.load (i32.const 0)))
  (global.set $top (i64.const 16)))

;; Even an empty piece gets an address of its own.
(func $claim (export "$claim") (param $bytes i64) (result i64) (local $first i64) (local $pages i64)
  (local.set $first (global.get $top))
  (global.set $top (i64.and (i64.add (i64.add (local.get $first) (local.get $bytes)) (i64.const 16)) (i64.const -16)))
  (local.set $pages (i64.sub (i64.shr_u (global.get $top) (i64.const 16)) (i64.extend_i32_u (memory.size))))
  (if (i64.ge_s (local.get $pages) (i64.const 0))
    (then
      (if (i32.lt_s (memory.grow (i32.wrap_i64 (i64.add (local.get $pages) (i64.const 128)))) (i32.const 0))
        (then (unreachable)))))
  (i64.store (i32.const 0) (call $max (i64.load (i32.const 0)) (global.get $top)))
  (local.get $first))

(func $allocate (export "$allocate") (param $bytes i64) (result i64) (local $first i64)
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

;; A list is the address of its 64-bit items, its length and its capacity.
(func $list (param $length i64) (result i64) (local $list i32) (local $capacity i64)
  (local.set $capacity (call $max (local.get $length) (i64.const 4)))
  (local.set $list (i32.wrap_i64 (call $claim (i64.const 12))))
  (i64.store32 (local.get $list) (call $allocate (i64.shl (local.get $capacity) (i64.const 3))))
  (i64.store32 offset=4 (local.get $list) (local.get $length))
  (i64.store32 offset=8 (local.get $list) (local.get $capacity))
  (i64.extend_i32_u (local.get $list)))

(func $push (param $given i64) (param $item i64) (local $list i32) (local $bytes i32) (local $items i32)
  (local.set $list (i32.wrap_i64 (local.get $given)))
  (local.set $bytes (i32.shl (i32.load offset=4 (local.get $list)) (i32.const 3)))
  (if (i32.eq (i32.load offset=4 (local.get $list)) (i32.load offset=8 (local.get $list)))
    (then
      (local.set $items (i32.wrap_i64 (call $claim (i64.shl (i64.extend_i32_u (local.get $bytes)) (i64.const 2)))))
      (memory.copy (local.get $items) (i32.load (local.get $list)) (local.get $bytes))
      (i32.store (local.get $list) (local.get $items))
      (i32.store offset=8 (local.get $list) (i32.shr_u (local.get $bytes) (i32.const 1)))))
  (i64.store (i32.add (i32.load (local.get $list)) (local.get $bytes)) (local.get $item))
  (i32.store offset=4 (local.get $list) (i32.add (i32.load offset=4 (local.get $list)) (i32.const 1))))

(func $pop (param $given i64) (result i64) (local $list i32) (local $last i32)
  (local.set $list (i32.wrap_i64 (local.get $given)))
  (local.set $last (i32.sub (i32.load offset=4 (local.get $list)) (i32.const 1)))
  (if (i32.lt_s (local.get $last) (i32.const 0)) (then (return (i64.const 0))))
  (i32.store offset=4 (local.get $list) (local.get $last))
  (i64.load (i32.add (i32.load (local.get $list)) (i32.shl (local.get $last) (i32.const 3)))))

;; The address of an item. Lists, unlike typed arrays, are checked: JavaScript lengthens one by a store past its end.
(func $item (param $list i32) (param $index i64) (result i32)
  (if (i64.ge_u (local.get $index) (i64.load32_u offset=4 (local.get $list))) (then (unreachable)))
  (i32.add (i32.load (local.get $list)) (i32.shl (i32.wrap_i64 (local.get $index)) (i32.const 3))))

(func $exact (param $product i64) (result i64)
  (if (i64.ge_u (i64.add (local.get $product) (i64.const 0x80000000000)) (i64.const 0x100000000000))
    (then (unreachable)))
  (local.get $product))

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
