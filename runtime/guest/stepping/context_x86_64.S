// The context switch and the guard stubs for x86-64.
//
// Whatever a stopped thread leaves in a register or on its stack is part of its state, so each
// routine here clears what is dead: dead values would tell equal states apart.

#define STACK_POINTER guest(%rip)
#define HOST_STACK_POINTER guest+8(%rip)
#define USES_VECTORS guest+16(%rip)
#define IS_PENDING guest+17(%rip)
#define LEAVES_DEAD_BYTES guest+18(%rip)
#define OPERAND(index) guest+24+8*index(%rip)
#define VECTORS 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15

    .macro function name
    .globl \name
    .hidden \name
    .type \name, @function
    .p2align 4
\name:
    .endm

    .macro push_preserved
    .irp name, rbp, rbx, r12, r13, r14, r15
    pushq %\name
    .endr
    .endm

    .macro pop_preserved
    .irp name, r15, r14, r13, r12, rbx, rbp
    popq %\name
    .endr
    .endm

    .macro clear_scratch
    .irp name, eax, ecx, edx, esi, edi, r8d, r9d, r10d, r11d
    xorl %\name, %\name
    .endr
    .endm

    .macro clear_vectors
    .irp number, VECTORS
    pxor %xmm\number, %xmm\number
    .endr
    .endm

    // Zeroes the stack that the next call will use, and changes no register or flag.
    .macro wipe_below
    .set offset, 8
    .rept 56
    movq $0, -offset(%rsp)
    .set offset, offset + 8
    .endr
    .endm

    // Calls C from between two of the user's instructions. %rbx keeps the unaligned stack.
    .macro save_all
    pushfq
    .irp name, rax, rcx, rdx, rsi, rdi, r8, r9, r10, r11, rbx
    pushq %\name
    .endr
    movq %rsp, %rbx
    andq $-16, %rsp
    .endm
#define SAVED_SIZE 88

    .macro restore_all
    movq %rbx, %rsp
    .irp name, rbx, r11, r10, r9, r8, rdi, rsi, rdx, rcx, rax
    popq %\name
    .endr
    popfq
    .endm

    .macro restore_and_return popped=0
    cmpb $0, LEAVES_DEAD_BYTES
    jne 9f
    restore_all
    wipe_below
    ret $\popped
9:  restore_all
    ret $\popped
    .endm

    .text

function guest_begin
    push_preserved
    movq %rsp, HOST_STACK_POINTER
    movq %rdi, %rsp
    pushq $0
    pushq %rsi
    .irp name, ebp, ebx, r12d, r13d, r14d, r15d
    xorl %\name, %\name
    .endr
    clear_scratch
    clear_vectors
    ret

function guest_resume
    push_preserved
    movq %rsp, HOST_STACK_POINTER
    movq STACK_POINTER, %rsp
    cmpb $0, USES_VECTORS
    je 1f
    .irp number, VECTORS
    movups 16 * \number(%rsp), %xmm\number
    .endr
    addq $256, %rsp
1:  pop_preserved
    clear_scratch
    ret

function guest_yield
    push_preserved
    cmpb $0, USES_VECTORS
    je 1f
    subq $256, %rsp
    .irp number, VECTORS
    movups %xmm\number, 16 * \number(%rsp)
    .endr
1:  movq %rsp, STACK_POINTER
    movq HOST_STACK_POINTER, %rsp
    pop_preserved
    ret

function guest_glance
    movq %rdi, %rax
    ret

// Called as: pushq %rdi; leaq OPERAND, %rdi; pushq $GUARD; call picklock_guard; popq %rdi
function guest_guard_stub
    save_all
    movl SAVED_SIZE + 8(%rbx), %esi
    leaq SAVED_SIZE + 24(%rbx), %rdx
    movq %rbp, %rcx
    movq SAVED_SIZE(%rbx), %r8
    call guest_guard
    restore_and_return 8

// Called as the guard is, and far more often. It looks from a stack of its own, so that it has
// nothing to wipe.
function guest_use_stub
    movq %rsp, user_stack(%rip)
    leaq user_stack(%rip), %rsp
    save_all
    movq user_stack(%rip), %rsi
    movl 8(%rsi), %esi
    call unwritten_note_at
    testb %al, %al
    jne 1f
    restore_all
    movq user_stack(%rip), %rsp
    ret $8
1:  restore_all
    movq user_stack(%rip), %rsp
    jmp guest_guard_stub

    .bss
    .p2align 4
    .skip 1024
user_stack:
    .skip 8
    .text

// Called as: pushq SOURCE; pushq $FORM; call picklock_operands
function guest_operands_stub
    movq %rax, OPERAND(2)
    movq %rbx, OPERAND(3)
    movq %rcx, OPERAND(4)
    movq %rdx, OPERAND(5)
    movq 8(%rsp), %rax
    movq %rax, OPERAND(0)
    movq 16(%rsp), %rax
    movq %rax, OPERAND(1)
    movq OPERAND(2), %rax
    ret $16

function guest_after_stub
    pushfq
    cmpb $0, IS_PENDING
    jne 1f
    popfq
    ret
1:  popfq
    save_all
    call guest_after
    restore_and_return

// Each of these stands for an instruction, and changes just the registers that it does.
#define SAVED_RDX 56(%rbx)
#define SAVED_RCX 64(%rbx)
#define SAVED_RAX 72(%rbx)

function guest_system_call_stub
    movl $0, %ecx
    movl $0, %r11d
    save_all
    pushq $0
    pushq %r9
    movq %r8, %r9
    movq %r10, %r8
    movq %rdx, %rcx
    movq %rsi, %rdx
    movq %rdi, %rsi
    movq %rax, %rdi
    call guest_system_call
    movq %rax, SAVED_RAX
    restore_and_return

function guest_rdtscp_stub
    save_all
    call guest_current_processor
    movl %eax, %eax
    movq %rax, SAVED_RCX
    restore_all
    jmp guest_rdtsc_stub

function guest_rdtsc_stub
    movl $0, %eax
    movl $0, %edx
    save_all
    call guest_read_time_stamp
    movl %eax, %edx
    shrq $32, %rax
    movq %rdx, SAVED_RAX
    movq %rax, SAVED_RDX
    restore_and_return

// See threads/unwinding.c. Each register lies at the place of its number in DWARF.
#define UNWOUND_SIZE 264

    .macro move_unwound direction
    \direction rbx, 3
    \direction r12, 12
    \direction r13, 13
    \direction r14, 14
    \direction r15, 15
    .endm

    .macro put_unwound name, number
    movq %\name, 8 * \number(%rsp)
    .endm

    .macro get_unwound name, number
    movq 8 * \number(%rsp), %\name
    .endm

function guest_unwind_stub
    subq $UNWOUND_SIZE, %rsp
    move_unwound put_unwound
    movq %rsp, %rdx
    call guest_unwind
    testq %rax, %rax
    jne 1f
    addq $UNWOUND_SIZE, %rsp
    ret
1:  movq %rax, %r11
    move_unwound get_unwound
    get_unwound rax, 0
    get_unwound rdx, 1
    get_unwound rbp, 6
    get_unwound rsp, 7
    jmp *%r11

// Stands where the compiler expects a call, so the scratch registers are dead.
function guest_scrub_stub
    cmpb $0, LEAVES_DEAD_BYTES
    jne 2f
    cmpb $0, USES_VECTORS
    je 1f
    clear_vectors
1:  clear_scratch
    wipe_below
2:  ret

    .section .note.GNU-stack, "", @progbits
