/* The resident runtime. The BOARD_ symbols come from the board's file. */
ENTRY(on_reset)

MEMORY {
  flash (rx) : ORIGIN = BOARD_RUNTIME_CODE, LENGTH = BOARD_RUNTIME_CODE_BYTES
  ram (rw) : ORIGIN = BOARD_RUNTIME_RAM, LENGTH = BOARD_RUNTIME_RAM_BYTES
}

SECTIONS {
  .text : { KEEP(*(.vectors)) *(.text* .rodata*) . = ALIGN(4); } > flash

  /* Both stacks lie below the data, so that an overflow faults and corrupts nothing. */
  .stacks (NOLOAD) : {
    module_stack = .;
    . += BOARD_MODULE_STACK_BYTES;
    module_stack_top = .;
    . += 768;
    stack_top = .;
  } > ram
  .data : { data_start = .; *(.data*) data_end = .; } > ram AT > flash
  .bss : { *(.bss* COMMON) bss_end = .; } > ram
  data_image = LOADADDR(.data);

  .boot BOARD_BOOT_VECTORS : AT(BOARD_BOOT_VECTORS) { KEEP(*(.boot)) }
  /DISCARD/ : { *(.ARM.exidx*) }
}
