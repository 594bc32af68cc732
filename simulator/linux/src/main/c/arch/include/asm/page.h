/* Enough for the memory manager's headers to compile. There are no page tables, and no struct page is ever made. */
#pragma once

#define PAGE_SHIFT 12
#define PAGE_SIZE (1UL << PAGE_SHIFT)
#define PAGE_MASK (~(PAGE_SIZE - 1))
#define PAGE_OFFSET 0UL
#define ARCH_PFN_OFFSET 0UL

typedef struct {
	unsigned long pte;
} pte_t;
typedef struct {
	unsigned long pgd;
} pgd_t;
typedef struct {
	unsigned long pgprot;
} pgprot_t;
typedef struct page *pgtable_t;

#define pte_val(x) ((x).pte)
#define pgd_val(x) ((x).pgd)
#define pgprot_val(x) ((x).pgprot)
#define __pte(x) ((pte_t){ x })
#define __pgd(x) ((pgd_t){ x })
#define __pgprot(x) ((pgprot_t){ x })

#define __pa(x) ((unsigned long)(x))
#define __va(x) ((void *)(unsigned long)(x))
#define virt_addr_valid(x) ((x) != NULL)
#define virt_to_page(x) pfn_to_page(__pa(x) >> PAGE_SHIFT)
#define page_to_virt(page) __va(page_to_pfn(page) << PAGE_SHIFT)
#define page_to_phys(page) (page_to_pfn(page) << PAGE_SHIFT)

#define clear_page(p) memset(p, 0, PAGE_SIZE)
#define copy_page(to, from) memcpy(to, from, PAGE_SIZE)
#define clear_user_page(p, address, page) clear_page(p)
#define copy_user_page(to, from, address, page) copy_page(to, from)

#include <asm-generic/memory_model.h>
#include <asm-generic/getorder.h>
