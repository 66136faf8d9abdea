// A guest without an operating system, which can keep 1920x1080 moving on an emulated processor.
// It copies rectangles to the screen at their times, and echoes a key. See lab-guest.ts for its one module.

typedef unsigned int u32;
typedef unsigned short u16;
typedef unsigned char u8;

struct copy { u32 at_ms, source, stride, x, y, width, height; };
struct script { u32 width, height, count; struct copy copies[]; };

enum { TICK_MS = 5, PIT_HZ = 1193182, SERIAL = 0x3f8, KEY_A = 0x1e, CELL = 15, CELLS = 100, PAGE_PIXELS = 1024 };
enum { DARK = 0x101010, LIT = 0xffffff };

// The Multiboot header, the start, and interrupts that only wake the main loop.
__asm__(".align 4; .long 0x1badb002, 1, -(0x1badb002 + 1)\n"
        ".globl _start; _start: mov $0x80000, %esp; push %ebx; call run\n"
        "on_tick: incl ticks\n"
        "on_input: push %eax; mov $0x20, %al; out %al, $0x20; pop %eax; iret\n");
extern char on_tick[], on_input[];

volatile u32 ticks;
static const struct script *script;
static u32 *screen;
static u32 lit_cells;

static void out8(u16 port, u8 value) { __asm__ volatile("outb %0, %1" ::"a"(value), "Nd"(port)); }
static void out16(u16 port, u16 value) { __asm__ volatile("outw %0, %1" ::"a"(value), "Nd"(port)); }
static void out32(u16 port, u32 value) { __asm__ volatile("outl %0, %1" ::"a"(value), "Nd"(port)); }
static u8 in8(u16 port) { u8 value; __asm__ volatile("inb %1, %0" : "=a"(value) : "Nd"(port)); return value; }
static u32 in32(u16 port) { u32 value; __asm__ volatile("inl %1, %0" : "=a"(value) : "Nd"(port)); return value; }

static void set_mode(void) {
  const u16 registers[][2] = {{1, script->width}, {2, script->height}, {3, 32}, {4, 0x41}};
  for (u32 i = 0; i < 4; i++) out16(0x1ce, registers[i][0]), out16(0x1cf, registers[i][1]);
  out32(0xcf8, 0x80001010); // The first base address of PCI device 2.
  screen = (u32 *)(in32(0xcfc) & ~15);
}

static void set_interrupts(void) {
  static struct { u16 low, segment, kind, high; } gates[40];
  u16 segment;
  __asm__("mov %%cs, %0" : "=r"(segment));
  for (u32 i = 32; i < 40; i++) {
    u32 handler = (u32)(i == 32 ? on_tick : on_input);
    gates[i].low = handler, gates[i].segment = segment, gates[i].kind = 0x8e00, gates[i].high = handler >> 16;
  }
  struct __attribute__((packed)) { u16 limit; void *base; } table = {sizeof gates - 1, gates};
  __asm__ volatile("lidt %0" ::"m"(table) : "memory");
  // The timer, the keyboard and the serial port, from vector 32.
  out8(0x20, 0x11), out8(0x21, 32), out8(0x21, 4), out8(0x21, 1), out8(0x21, 0xec);
  const u16 divisor = PIT_HZ * TICK_MS / 1000;
  out8(0x43, 0x34), out8(0x40, divisor & 255), out8(0x40, divisor >> 8);
  out8(SERIAL + 3, 0x80), out8(SERIAL, 1), out8(SERIAL + 1, 0), out8(SERIAL + 3, 3);
  out8(SERIAL + 4, 0x0b), out8(SERIAL + 1, 1);
}

static void draw(const struct copy *copy) {
  for (u32 row = 0; row < copy->height; row++) {
    const u32 *from = (const u32 *)script + copy->source + row * copy->stride;
    u32 *to = screen + (copy->y + row) * script->width + copy->x, count = copy->width;
    // Once a page has been written to, VirtualBox does the string instruction as one copy.
    for (u32 x = 0; x < count; x += PAGE_PIXELS) ((volatile u32 *)to)[x] = from[x];
    ((volatile u32 *)to)[count - 1] = from[count - 1];
    __asm__ volatile("rep movsl" : "+S"(from), "+D"(to), "+c"(count)::"memory");
  }
}

static void fill_cells(u32 first, u32 cells, u32 colour) {
  for (u32 row = 0; row < CELL; row++) {
    u32 *to = screen + row * script->width + first * CELL, count = cells * CELL;
    __asm__ volatile("rep stosl" : "+D"(to), "+c"(count) : "a"(colour) : "memory");
  }
}

void run(const u32 *boot_information) {
  script = *(const struct script **)boot_information[6];
  set_mode();
  set_interrupts();
  out8(SERIAL, 'r');
  // The first copy is the opening picture.
  for (u32 next = script->count, began = 0;;) {
    if (in8(0x64) & 1) {
      if (in8(0x60) == KEY_A) fill_cells(lit_cells++, 1, LIT);
    } else if (in8(SERIAL + 5) & 1) {
      const u8 order = in8(SERIAL);
      if (order == 'o') draw(script->copies), out8(SERIAL, order);
      if (order == 'c') fill_cells(lit_cells = 0, CELLS, DARK);
      if (order == 'l') fill_cells(lit_cells++, 1, LIT);
      if (order == 'p') next = 1, began = ticks;
    } else if (next < script->count && script->copies[next].at_ms <= (ticks - began) * TICK_MS) {
      __asm__ volatile("sti");
      draw(&script->copies[next++]);
      __asm__ volatile("cli");
      if (next == script->count) out8(SERIAL, 'p');
    } else __asm__ volatile("sti; hlt; cli");
  }
}
