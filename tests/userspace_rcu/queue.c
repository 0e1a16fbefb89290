// The wait-free queue of liburcu, as Debian's liburcu-dev has it: two threads each put a message in
// and take one out.
//
// expect sc,tso: assertions=holds deadlock-freedom=holds livelock-freedom=holds data-races=holds
// The form with two underscores is for one consumer at a time.
// expect -DDEQUEUE=__cds_wfcq_dequeue_blocking sc: assertions=violated
#define _LGPL_SOURCE // NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)
#include <assert.h>
#include <pthread.h>
#include <urcu/wfcqueue.h>

#ifndef DEQUEUE
#define DEQUEUE cds_wfcq_dequeue_blocking
#endif

typedef struct Message {
    struct cds_wfcq_node node;
    int text;
} Message;

static struct cds_wfcq_head head;
static struct cds_wfcq_tail tail;
static Message messages[2];

static void *trade(void *own) {
    Message *message = own;
    message->text = 1;
    cds_wfcq_node_init(&message->node);
    cds_wfcq_enqueue(&head, &tail, &message->node);
    Message *taken = (Message *)DEQUEUE(&head, &tail);
    assert(taken != NULL && taken->text == 1);
    return taken;
}

int main(void) {
    cds_wfcq_init(&head, &tail);
    pthread_t other;
    pthread_create(&other, NULL, trade, &messages[1]);
    const void *mine = trade(&messages[0]);
    void *theirs = NULL;
    pthread_join(other, &theirs);
    assert(mine != theirs && cds_wfcq_empty(&head, &tail));
}
