package dev.kvmsim.linux.code;

import com.dylibso.chicory.wasm.Parser;
import com.dylibso.chicory.wasm.WasmModule;
import com.dylibso.chicory.wasm.types.ActiveDataSegment;
import com.dylibso.chicory.wasm.types.ActiveElement;
import com.dylibso.chicory.wasm.types.AnnotatedInstruction;
import com.dylibso.chicory.wasm.types.Export;
import com.dylibso.chicory.wasm.types.ExternalType;
import com.dylibso.chicory.wasm.types.FunctionBody;
import com.dylibso.chicory.wasm.types.FunctionImport;
import com.dylibso.chicory.wasm.types.FunctionType;
import com.dylibso.chicory.wasm.types.Instruction;
import com.dylibso.chicory.wasm.types.OpCode;
import dev.kvmsim.kernel.Symbolizer;
import dev.kvmsim.linux.memory.AddressMap;
import dev.kvmsim.linux.memory.StaticData;
import dev.kvmsim.linux.symbols.Frame;
import dev.kvmsim.linux.symbols.Symbols;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.BitSet;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A linked kernel, parsed and validated: its functions, its data, and the places in its code. */
public final class Image {
    /**
     * The checkers are not under test. They run outside the memory model, in one step with whatever they call, so they
     * cost little, and their own locks and barriers hide no missing one.
     */
    private static final Set<String> UNOBSERVED_UNITS =
            Set.of("kernel/locking/lockdep.c", "lib/debug_locks.c", "lib/debugobjects.c");

    private static final int WASM_PAGE_BYTES = 1 << 16;

    final WasmModule module;
    final int imports;
    private final int codeStart;
    private final Symbols symbols;
    private final StaticData statics;
    private final Map<String, Integer> exports = new TreeMap<>();

    /** The functions that have an address, by that address. */
    private final NavigableMap<Integer, Integer> pointers = new TreeMap<>();

    private final Map<String, OptionalInt> fields = new ConcurrentHashMap<>();
    private final BitSet readsReturnAddress = new BitSet();

    /** A function's first place is its entry, and the rest are its instructions that {@link #isPlace}. */
    private final int[] firstPlaces;

    private final int[] placeOffsets;
    private final Blocks blocks;

    /** Throws {@link IllegalArgumentException} unless {@code wasm} is what the build makes. */
    public static Image read(byte[] wasm) {
        try {
            return new Image(Parser.parse(wasm), WasmFile.scan(wasm), Symbols.read(wasm));
        } catch (RuntimeException | AssertionError e) {
            throw new IllegalArgumentException("it is not a kernel image: " + e.getMessage(), e);
        }
    }

    private Image(WasmModule module, WasmFile file, Symbols symbols) {
        this.module = module;
        this.symbols = symbols;
        codeStart = file.codeStart();
        imports = module.importSection().count(ExternalType.FUNCTION);
        statics = readData(module, file);
        for (int i = 0; i < module.exportSection().exportCount(); i++) {
            Export export = module.exportSection().getExport(i);
            if (export.exportType() == ExternalType.FUNCTION) {
                exports.put(export.name(), export.index());
            }
        }
        module.elementSection().stream().map(ActiveElement.class::cast).forEach(element -> {
            for (int i = 0; i < element.elementCount(); i++) {
                pointers.put(
                        constant(element.offset()) + i,
                        constant(element.initializers().get(i)));
            }
        });
        firstPlaces = new int[functions() + 1];
        placeOffsets = numberPlaces();
        blocks = new Blocks(this);
    }

    private static int constant(List<Instruction> expression) {
        return (int) expression.getFirst().operand(0);
    }

    private static StaticData readData(WasmModule module, WasmFile file) {
        long end = (long) module.memorySection()
                        .orElseThrow()
                        .getMemory(0)
                        .limits()
                        .initialPages()
                * WASM_PAGE_BYTES;
        if (end > AddressMap.PER_CPU) {
            throw new IllegalArgumentException("its variables take more than " + (AddressMap.PER_CPU >> 20) + " MB");
        }
        List<ActiveDataSegment> segments = Stream.of(module.dataSection().dataSegments())
                .map(ActiveDataSegment.class::cast)
                .toList();
        long filled = segments.stream()
                .mapToLong(segment -> (long) constant(segment.offsetInstructions()) + segment.data().length)
                .max()
                .orElse(0);
        ByteBuffer bytes =
                ByteBuffer.allocate((int) Math.min(filled, end) + Integer.BYTES).order(ByteOrder.LITTLE_ENDIAN);
        Map<String, StaticData.Section> sections = new HashMap<>();
        for (int i = 0; i < segments.size(); i++) {
            int start = constant(segments.get(i).offsetInstructions());
            byte[] data = segments.get(i).data();
            bytes.put(start, data);
            sections.put(file.segmentNames().getOrDefault(i, ""), new StaticData.Section(start, start + data.length));
        }
        int[] contents = new int[bytes.capacity() / Integer.BYTES];
        bytes.asIntBuffer().get(contents);
        return new StaticData(contents, (int) end, sections);
    }

    private int[] numberPlaces() {
        IntStream.Builder offsets = IntStream.builder();
        int count = 0;
        for (int function = imports; function < functions(); function++) {
            firstPlaces[function] = count++;
            offsets.add(entryOffset(function));
            List<AnnotatedInstruction> instructions = body(function).instructions();
            for (int i = 0; i < instructions.size(); i++) {
                Instruction instruction = instructions.get(i);
                if (isPlace(instruction.opcode())) {
                    count++;
                    offsets.add(withSourceLine(instructions, i).address() - codeStart);
                }
                if (instruction.opcode() == OpCode.CALL
                        && isImport((int) instruction.operand(0), Calls.RETURN_ADDRESS)) {
                    readsReturnAddress.set(function);
                }
            }
        }
        firstPlaces[functions()] = count;
        return offsets.build().toArray();
    }

    /** The head of a loop has the line of whatever came before, so the loop's first place or branch speaks for it. */
    private static Instruction withSourceLine(List<AnnotatedInstruction> instructions, int index) {
        for (Instruction instruction : instructions.subList(index, instructions.size())) {
            OpCode opcode = instruction.opcode();
            if (opcode != OpCode.LOOP && (isPlace(opcode) || opcode == OpCode.BR || opcode == OpCode.BR_IF)) {
                return instruction;
            }
        }
        return instructions.get(index);
    }

    /** Whether an instruction can make a step, or fail. */
    static boolean isPlace(OpCode opcode) {
        return switch (opcode) {
            case CALL, CALL_INDIRECT, LOOP, UNREACHABLE, GLOBAL_SET, MEMORY_COPY, MEMORY_FILL -> true;
            default -> MemoryOperations.covers(opcode) || Arithmetic.divides(opcode);
        };
    }

    private int entryOffset(int function) {
        return body(function).instructions().getFirst().address() - codeStart;
    }

    int functions() {
        return imports + module.functionSection().functionCount();
    }

    FunctionBody body(int function) {
        return module.codeSection().getFunctionBody(function - imports);
    }

    int typeIndex(int function) {
        return function < imports
                ? ((FunctionImport) module.importSection().getImport(function)).typeIndex()
                : module.functionSection().getFunctionType(function - imports);
    }

    FunctionType type(int function) {
        return module.typeSection().getType(typeIndex(function));
    }

    String name(int function) {
        if (function < imports) {
            return module.importSection().getImport(function).name();
        }
        return module.nameSection() == null
                ? ""
                : Objects.requireNonNullElse(module.nameSection().nameOfFunction(function), "");
    }

    boolean isImport(int function, String name) {
        return function < imports && name(function).equals(name);
    }

    boolean readsReturnAddress(int function) {
        return readsReturnAddress.get(function);
    }

    boolean isUnobserved(int function) {
        return UNOBSERVED_UNITS.contains(symbols.unit(entryOffset(function)));
    }

    NavigableMap<Integer, Integer> pointers() {
        return pointers;
    }

    int firstPlace(int function) {
        return firstPlaces[function];
    }

    /** The functions that the stage can call, by name. */
    public Map<String, Integer> exports() {
        return Collections.unmodifiableMap(exports);
    }

    public Symbols symbols() {
        return symbols;
    }

    public StaticData statics() {
        return statics;
    }

    public int places() {
        return placeOffsets.length;
    }

    public Blocks blocks() {
        return blocks;
    }

    List<Frame> frames(Instruction instruction) {
        return symbols.frames(instruction.address() - codeStart);
    }

    /** The source of a place, innermost first. */
    public List<Frame> frames(int place) {
        return symbols.frames(placeOffsets[place]);
    }

    /** The innermost frame of a place that is not one of the headers' primitives. */
    public Optional<Frame> tellingFrame(int place) {
        List<Frame> frames = frames(place);
        return frames.stream()
                .filter(frame -> !Symbolizer.isPrimitive(frame.file()))
                .findFirst()
                .or(() -> frames.reversed().stream().findFirst());
    }

    /** The address of a word in a variable, such as {@code .gp_seq} in {@code rcu_state}, if the image has it. */
    public OptionalInt addressOf(String variable, String path) {
        return fields.computeIfAbsent(
                variable + path,
                key -> symbols.variable(variable).stream()
                        .flatMapToInt(found -> IntStream.iterate(
                                        0, offset -> offset < found.size(), offset -> offset + Integer.BYTES)
                                .filter(offset -> symbols.path(found, offset, Integer.BYTES)
                                        .equals(path))
                                .map(offset -> found.address() + offset))
                        .findFirst());
    }

    /** The name of the function that a pointer points to. */
    public Optional<String> functionAt(int pointer) {
        return Optional.ofNullable(pointers.get(pointer)).map(this::name);
    }
}
