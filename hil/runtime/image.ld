/* A module's image, linked for one slot. The host checks its sizes against the slot's. */
SECTIONS {
  .text MODULE_CODE : { KEEP(*(.header)) *(.text* .rodata*) . = ALIGN(4); }
  .bss MODULE_RAM (NOLOAD) : { *(.bss* COMMON) }
  .data : { *(.data*) }
  ASSERT(SIZEOF(.data) == 0, "an image has no initialised data")
  /DISCARD/ : { *(.ARM.exidx*) }
}
