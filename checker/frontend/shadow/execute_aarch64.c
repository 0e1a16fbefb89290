// No instruction of AArch64 is followed, so nothing that needs the shadow is proved there.
#include "frontend/shadow/shadow.h"

void shadow_execute(Shadow *shadow, KnownCode **known, void (*function)(void)) {
    (void)known, (void)function;
    shadow_lose(shadow);
}
