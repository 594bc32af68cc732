package dev.kvmsim.kernel;

import java.util.BitSet;
import java.util.StringJoiner;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/** An immutable set of CPUs. */
public final class CpuMask {
    public static final CpuMask ALL = of(cpu -> true);

    private final BitSet bits;

    /** The first 64 again, which is all that most guests have. */
    private final long low;

    private CpuMask(BitSet bits) {
        this.bits = bits;
        low = bits.isEmpty() ? 0 : bits.toLongArray()[0];
    }

    public static CpuMask of(IntPredicate member) {
        BitSet bits = new BitSet();
        IntStream.range(0, KernelParams.MAX_CPUS).filter(member).forEach(bits::set);
        return new CpuMask(bits);
    }

    public static CpuMask only(int cpu) {
        BitSet bits = new BitSet();
        bits.set(cpu);
        return new CpuMask(bits);
    }

    public boolean contains(int cpu) {
        return cpu < Long.SIZE ? (low >>> cpu & 1) != 0 : bits.get(cpu);
    }

    /** The first member from {@code cpu} on, or -1. */
    public int next(int cpu) {
        return bits.nextSetBit(cpu);
    }

    /** The members below {@code count} as the kernel prints them: {@code 0-1,3-7}. */
    public String list(int count) {
        StringJoiner ranges = new StringJoiner(",");
        int first = next(0);
        while (first >= 0 && first < count) {
            int end = Math.min(bits.nextClearBit(first), count);
            ranges.add(end == first + 1 ? String.valueOf(first) : first + "-" + (end - 1));
            first = next(end);
        }
        return ranges.toString();
    }
}
