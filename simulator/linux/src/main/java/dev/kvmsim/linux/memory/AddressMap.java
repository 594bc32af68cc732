package dev.kvmsim.linux.memory;

import dev.kvmsim.kernel.Crash;
import java.util.HexFormat;

/** Where things are in a guest's 32-bit address space. The arch headers have the same numbers. */
public final class AddressMap {
    public static final int PAGE_BYTES = 1 << 12;

    /** The image's own data starts here. Below it are null and the function pointers. */
    public static final int STATICS = 0x0001_0000;

    public static final int PER_CPU = 0x0400_0000;
    public static final int PER_CPU_BYTES = 0x4_0000;

    /** Each stack has as much unmapped space below it. */
    public static final int STACKS = 0x0800_0000;

    public static final int STACK_BYTES = 4 * PAGE_BYTES;
    public static final int HEAP = 0x1000_0000;
    public static final int END = 0x4000_0000;

    /** What {@code _THIS_IP_} gives at the first place in the code. Nothing is mapped there. */
    public static final int PLACES = 0x7000_0000;

    private AddressMap() {}

    public static String hex(int address) {
        return HexFormat.of().toHexDigits(address);
    }

    /** What Linux says of an access to an address at which nothing is mapped. */
    public static Crash pageFault(int address) {
        boolean nearNull = address > -PAGE_BYTES && address < PAGE_BYTES;
        return Crash.oops((nearNull
                        ? "BUG: kernel NULL pointer dereference, address: "
                        : "BUG: unable to handle page fault for address: ")
                + hex(address));
    }
}
