// Preloaded into VirtualBox's programs. A thread of their pools can miss the word to end, and sleeps on for 10 s
// while the program waits for it. This has such threads look again soon, so that no test depends on that chance.
#include <dlfcn.h>
#include <stdint.h>

enum { IDLE_SLEEP_SETTING = 6, IDLE_SLEEP_MS = 100 };

int RTReqPoolCreate(uint32_t threads, uint32_t idle_ms, uint32_t threshold, uint32_t delay_ms, const char *name, void **pool) {
  void *runtime = dlopen("/usr/lib/virtualbox/VBoxRT.so", RTLD_NOW);
  __typeof__(RTReqPoolCreate) *create = dlsym(runtime, "RTReqPoolCreate");
  int (*configure)(void *, int, uint64_t) = dlsym(runtime, "RTReqPoolSetCfgVar");
  int status = create(threads, idle_ms, threshold, delay_ms, name, pool);
  return status < 0 ? status : configure(*pool, IDLE_SLEEP_SETTING, IDLE_SLEEP_MS);
}
