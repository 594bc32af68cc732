package dev.kvmsim.linux.memory;

import dev.kvmsim.kernel.Crash;
import dev.kvmsim.kernel.Kernel;
import dev.kvmsim.kernel.memory.Allocator;
import dev.kvmsim.linux.symbols.Symbols;
import dev.kvmsim.machine.Access;
import dev.kvmsim.machine.Barrier;
import dev.kvmsim.machine.Machine;
import dev.kvmsim.machine.Site;
import dev.kvmsim.machine.Word;
import java.io.ByteArrayOutputStream;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.BitSet;
import java.util.function.IntConsumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One guest's address space. The methods here are for the stage, and make no step; {@link Accesses} are the C's. */
public final class LinearMemory {
    private static final int LONGEST_STRING = 4_096;

    private record Watch(Word word, IntConsumer action) {}

    final Machine machine;
    final Places places;

    /** Stands in for each word that has no ordinary contents: {@code jiffies}, and the heap's unallocated space. */
    final Word special;

    /** Whoever is shown each shared access. */
    Sanitizer[] sanitizers = {};

    final Kernel kernel;
    final boolean[] reached;
    private final StaticData statics;
    private final StaticData.Section readOnly;
    private final Word.Legend legend;

    /** A legend learns as it is asked, and what a trace asks must not change what the console prints. */
    private final Word.Legend consoleLegend;

    private final Heap heap;
    private final Stacks stacks;
    private final @Nullable Page[] pages = new Page[AddressMap.END / AddressMap.PAGE_BYTES];
    private final @Nullable Site[] sites;
    private final @Nullable Barrier[] barriers;
    private Watch[] watches = {};
    private int jiffiesAddress;
    private int initialJiffies;

    public LinearMemory(Kernel kernel, StaticData statics, Places places, Symbols symbols) {
        this.kernel = kernel;
        this.statics = statics;
        this.places = places;
        machine = kernel.machine();
        readOnly = statics.section(".rodata");
        heap = new Heap(this, Allocator.of(kernel));
        stacks = new Stacks(this);
        legend = new AddressNames(this, symbols, statics.section("percpu"));
        consoleLegend = new AddressNames(this, symbols, statics.section("percpu"));
        special = new Word(machine, legend, 0, 0);
        reached = new boolean[places.blocks()];
        sites = new Site[places.count()];
        barriers = new Barrier[places.count()];
    }

    public void add(Sanitizer sanitizer) {
        sanitizers = Stream.concat(Stream.of(sanitizers), Stream.of(sanitizer)).toArray(Sanitizer[]::new);
    }

    void beforeAccess(int address, int mask, Access access, int place, Registers registers) {
        for (Sanitizer sanitizer : sanitizers) {
            sanitizer.before(address, mask, access, place, registers);
        }
    }

    void afterAccess(int address, int mask, Access access, int place, Registers registers) {
        for (Sanitizer sanitizer : sanitizers) {
            sanitizer.after(address, mask, access, place, registers);
        }
    }

    /** What a trace would call the word at {@code address}. */
    public String nameAt(int address) {
        return consoleLegend.nameAt(address & -Integer.BYTES, Word.WHOLE);
    }

    /** What a trace would show of the bytes in {@code mask}, in the word at {@code address}. */
    public String show(int address, int mask) {
        return consoleLegend.show(address, mask, peekQuietly(address));
    }

    /** The basic blocks that have run. */
    public BitSet blocksReached() {
        BitSet blocks = new BitSet(reached.length);
        for (int block = 0; block < reached.length; block++) {
            blocks.set(block, reached[block]);
        }
        return blocks;
    }

    public Heap heap() {
        return heap;
    }

    public Stacks stacks() {
        return stacks;
    }

    Site site(int place) {
        Site site = sites[place];
        if (site == null) {
            site = machine.site(places.name(place));
            sites[place] = site;
        }
        return site;
    }

    Barrier barrier(int place) {
        Barrier barrier = barriers[place];
        if (barrier == null) {
            barrier = machine.barrier(places.name(place));
            barriers[place] = barrier;
        }
        return barrier;
    }

    Page page(int address) {
        int number = address >>> 12;
        Page page = number < pages.length ? pages[number] : null;
        return page != null ? page : firstTouch(address);
    }

    /** Static and per-CPU pages are made when first touched, as most of lockdep's megabytes never are. */
    private Page firstTouch(int address) {
        int start = address & -AddressMap.PAGE_BYTES;
        Page page = new Page(null);
        if (address >= AddressMap.STATICS && address < statics.end()) {
            Arrays.setAll(page.values, index -> statics.wordAt(start + index * Integer.BYTES));
        } else if (address >= AddressMap.PER_CPU
                && address < AddressMap.PER_CPU + kernel.possibleCpus() * AddressMap.PER_CPU_BYTES) {
            StaticData.Section template = statics.section("percpu");
            int from = template.start() + start % AddressMap.PER_CPU_BYTES;
            for (int index = 0; index < Page.WORDS && from + index * Integer.BYTES < template.end(); index++) {
                page.values[index] = statics.wordAt(from + index * Integer.BYTES);
            }
        } else {
            throw AddressMap.pageFault(address);
        }
        map(start, page);
        return page;
    }

    boolean isTouched(int address) {
        return pages[address >>> 12] != null;
    }

    void map(int address, @Nullable Page page) {
        pages[address >>> 12] = page;
    }

    /** The word at {@code address}, if that is mapped and under the memory model. */
    @Nullable
    Word sharedWord(int address) {
        Page page = pages[address >>> 12];
        Word word = page == null ? null : page.words[Page.index(address)];
        return word == special ? null : word;
    }

    /** Brings a bare word under the memory model. */
    Word share(Page page, int address) {
        Word word = new Word(machine, legend, address & -Integer.BYTES, page.values[Page.index(address)]);
        page.words[Page.index(address)] = word;
        return word;
    }

    /** The word that a store goes to, given the one that the page has. A marked load shares even a constant. */
    Word shareForStore(Page page, int address, @Nullable Word word) {
        if (readOnly.contains(address)) {
            throw AddressMap.pageFault(address);
        }
        return word != null ? word : share(page, address);
    }

    int readSpecial(int address) {
        if ((address & -Integer.BYTES) == jiffiesAddress) {
            return jiffies();
        }
        heap.reportTouch(address, false);
        return Heap.POISON;
    }

    void writeSpecial(int address) {
        if ((address & -Integer.BYTES) == jiffiesAddress) {
            throw Crash.oops("BUG: unable to handle kernel store to jiffies, which only the clock may change");
        }
        heap.reportTouch(address, true);
    }

    /** Makes the word at {@code address} count the kernel's ticks from {@code initial}. */
    public void keepJiffies(int address, int initial) {
        jiffiesAddress = address;
        initialJiffies = initial;
        page(address).words[Page.index(address)] = special;
    }

    public int jiffies() {
        return initialJiffies + (int) kernel.jiffies();
    }

    /** Has {@code action} hear of each marked store to a word, just after it, on the CPU that made it. */
    public void watch(int address, IntConsumer action) {
        Page page = page(address);
        Word word = page.words[Page.index(address)];
        watches = Arrays.copyOf(watches, watches.length + 1);
        watches[watches.length - 1] = new Watch(word != null ? word : share(page, address), action);
    }

    void tellWatchers(Word word, int value) {
        for (Watch watch : watches) {
            if (watch.word == word) {
                watch.action.accept(value);
            }
        }
    }

    /** The latest contents of the word that holds {@code address}. */
    public int peek(int address) {
        Page page = page(address);
        Word word = page.words[Page.index(address)];
        return word == null ? page.values[Page.index(address)] : word == special ? readSpecial(address) : word.peek();
    }

    /** As {@link #peek}, for a tracer: where the C would fault or touch freed memory, it finds 0. */
    int peekQuietly(int address) {
        try {
            return page(address).words[Page.index(address)] == special ? 0 : peek(address);
        } catch (Crash unmapped) {
            return 0;
        }
    }

    /** Sets the bits in {@code mask}, outside the memory model. */
    void poke(int address, int contents, int mask) {
        Page page = page(address);
        int index = Page.index(address);
        Word word = page.words[index];
        if (word == null) {
            page.values[index] = (page.values[index] & ~mask) | (contents & mask);
        } else if (word == special) {
            writeSpecial(address);
        } else {
            word.poke((word.peek() & ~mask) | (contents & mask));
        }
    }

    /** See {@link Word#publish}. */
    public void publish(int address, int contents) {
        Page page = page(address);
        Word word = page.words[Page.index(address)];
        if (word == special) {
            writeSpecial(address);
        } else {
            shareForStore(page, address, word).publish(contents);
        }
    }

    public int peekByte(int address) {
        return (peek(address) >>> shift(address)) & 0xff;
    }

    /** Bit {@code number} of the bitmap at {@code address}. */
    public boolean peekBit(int address, int number) {
        return ((peekByte(address + number / Byte.SIZE) >>> (number % Byte.SIZE)) & 1) != 0;
    }

    /** The string at {@code address}, or its first {@code most} bytes. */
    public String string(int address, int most) {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        while (bytes.size() < Math.min(most, LONGEST_STRING) && peekByte(address + bytes.size()) != 0) {
            bytes.write(peekByte(address + bytes.size()));
        }
        return bytes.toString(StandardCharsets.UTF_8);
    }

    public String string(int address) {
        return string(address, LONGEST_STRING);
    }

    /** Writes as much of {@code text} as fits in {@code room} bytes with its final zero. Returns its whole length. */
    public int putString(int address, int room, String text) {
        byte[] bytes = text.getBytes(StandardCharsets.UTF_8);
        int length = Math.min(bytes.length, room - 1);
        for (int i = 0; i <= length; i++) {
            poke(address + i, (i < length ? bytes[i] : 0) << shift(address + i), 0xff << shift(address + i));
        }
        return bytes.length;
    }

    public void putInt(int address, int value) {
        poke(address, value, Word.WHOLE);
    }

    /** Where the byte at {@code address} lies in its word. */
    static int shift(int address) {
        return (address & 3) * Byte.SIZE;
    }
}
