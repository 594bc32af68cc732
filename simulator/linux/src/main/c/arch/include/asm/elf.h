#pragma once

#define ELF_ARCH 0
#define ELF_CLASS ELFCLASS32
#define ELF_DATA ELFDATA2LSB

typedef unsigned long elf_greg_t, elf_gregset_t[1], elf_fpregset_t;
