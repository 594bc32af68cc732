#pragma once

#include <asm-generic/pgtable-nopmd.h>

#define PGDIR_SHIFT 22
#define PTRS_PER_PGD 1024
#define PTRS_PER_PTE 1024
#define PAGE_KERNEL __pgprot(0)
#define VMALLOC_START 0UL
#define VMALLOC_END 0xffffffffUL
#define ZERO_PAGE(address) ((struct page *)0)
#define swapper_pg_dir ((pgd_t *)0)
