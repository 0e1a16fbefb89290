// The context switch and the guard stubs for AArch64.
//
// A stopped thread's registers and stack are its state, so dead ones are cleared, the flags among
// them. The user's code never uses x18; here it is scratch, and carries the stubs' way back.

#define STACK_POINTER 0
#define HOST_STACK_POINTER 8
#define USES_VECTORS 16
#define IS_PENDING 17
#define SCRATCH_VECTORS 0, 1, 2, 3, 4, 5, 6, 7, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31
#define PRESERVED_VECTORS 8, 9, 10, 11, 12, 13, 14, 15
#define SAVED_SIZE 160
#define WIPED_SIZE 640

    .macro function name
    .globl \name
    .hidden \name
    .type \name, %function
    .p2align 4
\name:
    .endm

    .macro find_guest
    adrp x18, guest
    add x18, x18, :lo12:guest
    .endm

    .macro push first, second
    stp \first, \second, [sp, #-16]!
    .endm

    .macro pop first, second
    ldp \first, \second, [sp], #16
    .endm

    .macro push_preserved
    push x29, x30
    push x27, x28
    push x25, x26
    push x23, x24
    push x21, x22
    push x19, x20
    .endm

    .macro pop_preserved
    pop x19, x20
    pop x21, x22
    pop x23, x24
    pop x25, x26
    pop x27, x28
    pop x29, x30
    .endm

    // Leaves the address of `guest` in x18.
    .macro leave_host
    push_preserved
    push d14, d15
    push d12, d13
    push d10, d11
    push d8, d9
    find_guest
    mov x9, sp
    str x9, [x18, #HOST_STACK_POINTER]
    .endm

    .macro clear_scratch
    .irp number, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17
    mov x\number, xzr
    .endr
    msr nzcv, xzr
    .endm

    .macro clear_vectors numbers:vararg
    .irp number, \numbers
    movi d\number, #0
    .endr
    .endm

    // Zeroes the stack that the next call will use, and changes no register or flag.
    .macro wipe_below
    sub sp, sp, #WIPED_SIZE
    .rept WIPED_SIZE / 16
    stp xzr, xzr, [sp], #16
    .endr
    .endm

    // Calls C from between two of the user's instructions.
    .macro save_all
    mrs x18, nzcv
    push x18, x30
    push x16, x17
    push x14, x15
    push x12, x13
    push x10, x11
    push x8, x9
    push x6, x7
    push x4, x5
    push x2, x3
    push x0, x1
    .endm

    // Goes back to the user's code, whose link register is the second of the words it pushed.
    .macro restore_all_and_return pushed
    pop x0, x1
    pop x2, x3
    pop x4, x5
    pop x6, x7
    pop x8, x9
    pop x10, x11
    pop x12, x13
    pop x14, x15
    pop x16, x17
    pop x30, x18
    msr nzcv, x30
    ldr x30, [sp, #8]
    add sp, sp, #\pushed
    wipe_below
    ret x18
    .endm

    .text

function guest_begin
    leave_host
    mov sp, x0
    mov x18, x1
    .irp number, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30
    mov x\number, xzr
    .endr
    clear_scratch
    clear_vectors SCRATCH_VECTORS, PRESERVED_VECTORS
    br x18

function guest_resume
    leave_host
    ldr x9, [x18, #STACK_POINTER]
    mov sp, x9
    clear_vectors 0, 1, 2, 3, 4, 5, 6, 7 // printf() saves these, whether or not they are used
    ldrb w9, [x18, #USES_VECTORS]
    cbz w9, 1f
    .irp number, SCRATCH_VECTORS, PRESERVED_VECTORS
    ldr q\number, [sp, #16 * \number]
    .endr
    add sp, sp, #512
1:  pop_preserved
    clear_scratch
    ret

// See threads/unwinding.c. Each register lies at the place of its number.
    .macro move_unwound move
    .irp number, PRESERVED_VECTORS
    \move d\number, [sp, #8 * \number]
    .endr
    .irp number, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30
    \move x\number, [sp, #8 * \number]
    .endr
    .endm

function guest_unwind_stub
    sub sp, sp, #256
    move_unwound str
    mov x2, sp
    mov x19, x30
    bl guest_unwind
    cbnz x0, 1f
    mov x30, x19
    ldr x19, [sp, #8 * 19]
    add sp, sp, #256
    ret
1:  mov x16, x0
    move_unwound ldr
    ldp x0, x1, [sp]
    ldr x17, [sp, #8 * 31]
    mov sp, x17
    br x16

function guest_glance
    ret

function guest_yield
    push_preserved
    find_guest
    ldrb w9, [x18, #USES_VECTORS]
    cbz w9, 1f
    sub sp, sp, #512
    .irp number, SCRATCH_VECTORS, PRESERVED_VECTORS
    str q\number, [sp, #16 * \number]
    .endr
1:  mov x9, sp
    str x9, [x18, #STACK_POINTER]
    ldr x9, [x18, #HOST_STACK_POINTER]
    mov sp, x9
    pop d8, d9
    pop d10, d11
    pop d12, d13
    pop d14, d15
    pop_preserved
    ret

// Called with four words pushed: the address, the link register, the guard and a zero.
function guest_guard_stub
    save_all
    ldr x0, [sp, #SAVED_SIZE]
    ldr w1, [sp, #SAVED_SIZE + 16]
    add x2, sp, #SAVED_SIZE + 32
    mov x3, x29
    mov x4, x30
    bl guest_guard
    restore_all_and_return 32

// Called as the guard is. It looks from a stack of its own, so that it has nothing to wipe.
function guest_use_stub
    str x0, [sp, #24]
    mov x0, sp
    adrp x18, own_stack_top
    add sp, x18, :lo12:own_stack_top
    save_all
    push x0, x0
    ldr w1, [x0, #16]
    ldr x0, [x0]
    bl unwritten_note_at
    and w18, w0, #1
    add sp, sp, #16
    pop x0, x1
    pop x2, x3
    pop x4, x5
    pop x6, x7
    pop x8, x9
    pop x10, x11
    pop x12, x13
    pop x14, x15
    pop x16, x17
    ldr x30, [sp]
    msr nzcv, x30
    ldr x30, [sp, #8]
    mov sp, x0
    ldr x0, [sp, #24]
    str xzr, [sp, #24]
    cbnz w18, guest_guard_stub
    mov x18, x30
    ldr x30, [sp, #8]
    stp xzr, xzr, [sp], #16
    stp xzr, xzr, [sp], #16
    ret x18

    .bss
    .p2align 4
    .skip 1024
own_stack_top:
    .text

// Called with two words pushed: a zero and the link register.
function guest_after_stub
    find_guest
    ldrb w18, [x18, #IS_PENDING]
    cbnz w18, 1f
    mov x18, x30
    ldr x30, [sp, #8]
    stp xzr, xzr, [sp], #16
    ret x18
1:  save_all
    bl guest_after
    restore_all_and_return 16

// Stands for `svc`, and changes only x0. It is called as the one above is.
function guest_system_call_stub
    save_all
    mov x6, x5
    mov x5, x4
    mov x4, x3
    mov x3, x2
    mov x2, x1
    mov x1, x0
    mov x0, x8
    bl guest_system_call
    str x0, [sp]
    restore_all_and_return 16

// Stands where the compiler expects a call, so the scratch registers are dead.
function guest_scrub_stub
    find_guest
    ldrb w18, [x18, #USES_VECTORS]
    cbz w18, 1f
    clear_vectors SCRATCH_VECTORS
1:  clear_scratch
    wipe_below
    ret

    .section .note.GNU-stack, "", %progbits
