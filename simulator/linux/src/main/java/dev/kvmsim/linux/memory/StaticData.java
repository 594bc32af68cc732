package dev.kvmsim.linux.memory;

import java.util.Map;

/**
 * What an image's memory holds at the boot. All of its runs share this.
 *
 * @param contents from address 0, and zero beyond its end
 * @param end where the variables end
 * @param sections by name
 */
@SuppressWarnings("ArrayRecordComponent") // Never changed or compared, and far too large to box.
public record StaticData(int[] contents, int end, Map<String, Section> sections) {
    /** The addresses from {@code start} up to {@code end}. */
    public record Section(int start, int end) {
        public boolean contains(int address) {
            return address >= start && address < end;
        }
    }

    /** An empty one if the image has none of that name. */
    public Section section(String name) {
        return sections.getOrDefault(name, new Section(0, 0));
    }

    int wordAt(int address) {
        return address >>> 2 < contents.length ? contents[address >>> 2] : 0;
    }
}
