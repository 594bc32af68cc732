package dev.kvmsim.linux.symbols;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Values in the order of their addresses, which are unsigned. Those at one address stay in the order of adding. */
final class AddressMap<T> {
    private final int[] addresses;
    private final List<T> values;

    private AddressMap(int[] addresses, List<T> values) {
        this.addresses = addresses;
        this.values = values;
    }

    int size() {
        return addresses.length;
    }

    int address(int index) {
        return addresses[index];
    }

    T value(int index) {
        return values.get(index);
    }

    /** The index of the last value at or below an address, or -1. */
    int floor(int address) {
        int low = 0;
        int high = addresses.length;
        while (low < high) {
            int middle = (low + high) >>> 1;
            if (Integer.compareUnsigned(addresses[middle], address) <= 0) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        return low - 1;
    }

    static final class Builder<T> {
        private static final int INDEX_BITS = 31;

        private final List<T> values = new ArrayList<>();

        /** An address above an index in {@link #values}, so that a sort of plain numbers orders both. */
        private long[] keys = new long[64];

        void add(int address, T value) {
            int index = values.size();
            if (index == keys.length) {
                keys = Arrays.copyOf(keys, 2 * index);
            }
            keys[index] = Integer.toUnsignedLong(address) << INDEX_BITS | index;
            values.add(value);
        }

        AddressMap<T> build() {
            int[] addresses = new int[values.size()];
            List<T> sorted = new ArrayList<>(addresses.length);
            Arrays.sort(keys, 0, addresses.length);
            for (int i = 0; i < addresses.length; i++) {
                addresses[i] = (int) (keys[i] >>> INDEX_BITS);
                sorted.add(values.get((int) keys[i] & Integer.MAX_VALUE));
            }
            return new AddressMap<>(addresses, sorted);
        }
    }
}
