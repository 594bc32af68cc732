package dev.kvmsim.linux.symbols;

import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.TreeSet;

/**
 * What a linked wasm file's debug information says of its code and data. It is immutable, and safe for many threads.
 * Variables and types are read on first use, and those that prove malformed give empty answers.
 */
public final class Symbols {
    /** Bounds the search for a line, and so the time that one answer takes. */
    private static final int MAX_ROWS_BACK = 4096;

    private final Set<String> sourceFiles = new TreeSet<>();
    private final Scopes scopes;
    private final AddressMap<SourceLine> lines;
    private final Lazy<Variables> variables;
    private final Lazy<Structs> structs;

    private Symbols(Sections sections) {
        Budget budget = sections.budget();
        DebugInfo info = new DebugInfo(sections, budget);
        AddressMap.Builder<SourceLine> allLines = new AddressMap.Builder<>();
        ScopeReader allScopes = new ScopeReader(info, sections, budget);
        for (Unit unit : info.units()) {
            Entries root = info.entry(unit.firstEntry(), budget);
            List<String> files = List.of();
            if (root.has(Attribute.STMT_LIST)) {
                LineProgram program = new LineProgram(sections, root.number(Attribute.STMT_LIST), budget);
                program.run(allLines);
                files = program.files();
                sourceFiles.addAll(files);
            }
            allScopes.read(root, files);
        }
        scopes = allScopes.scopes();
        lines = allLines.build();
        variables = new Lazy<>(() -> new Variables(info));
        structs = new Lazy<>(() -> new Structs(info));
    }

    /**
     * Reads the DWARF 4 in a wasm file's custom sections. A file that has none gives empty answers.
     *
     * @throws IllegalArgumentException if the file or its debug information is malformed, or of another version
     */
    public static Symbols read(byte[] wasm) {
        return new Symbols(Sections.of(wasm));
    }

    /**
     * The source of an instruction, innermost frame first. Code that the compiler gave no line gets the nearest earlier
     * line of the same (perhaps inlined) function, or else the line that declares that function.
     *
     * @param codeOffset from the start of the code section's contents
     */
    public List<Frame> frames(int codeOffset) {
        Scope scope = scopes.at(codeOffset);
        return scope == null ? List.of() : scope.frames(lineIn(scope, codeOffset));
    }

    private SourceLine lineIn(Scope scope, int codeOffset) {
        int own = lines.floor(codeOffset);
        for (int row = own; row >= 0 && own - row < MAX_ROWS_BACK; row--) {
            int address = lines.address(row);
            SourceLine source = lines.value(row);
            if (source.line() != 0 && (row == own || scopes.at(address) == scope)) {
                return source;
            }
            if (address < scope.start()) {
                break;
            }
        }
        return scope.function().declaration();
    }

    /** The C file whose compilation made an instruction, or "". */
    public String unit(int codeOffset) {
        Scope scope = scopes.at(codeOffset);
        return scope == null ? "" : scope.unit();
    }

    /** The variable that has a byte at this address. */
    public Optional<Variable> variableAt(int address) {
        return variables.get().flatMap(all -> all.at(address));
    }

    /**
     * The variable of this name: a global before a file's static, and that before a function's. One that the optimiser
     * split has no one address, and is not found.
     */
    public Optional<Variable> variable(String name) {
        return variables.get().flatMap(all -> all.named(name));
    }

    /**
     * What follows the variable's name in C for an access of {@code size} bytes: {@code .node[0].qsmask}, {@code [3]},
     * or "" for a scalar. The inside of a one-word wrapper such as {@code atomic_t} is left off, bit-fields go by the
     * first of them, and bytes that belong to no field end in {@code +N}.
     */
    public String path(Variable variable, int offset, int size) {
        return typeOf(variable)
                .flatMap(type -> type.fieldAt(offset, size))
                .map(DataType.Field::path)
                .orElse("");
    }

    /** As {@link #path(Variable, int, int)}, for an object of type {@code struct structName}. */
    public Optional<String> path(String structName, int offset, int size) {
        return struct(structName).flatMap(type -> type.fieldAt(offset, size)).map(DataType.Field::path);
    }

    /** The size of {@code struct structName}, as the first unit that defines it has it. */
    public OptionalInt sizeOf(String structName) {
        return struct(structName).map(type -> OptionalInt.of(type.size())).orElse(OptionalInt.empty());
    }

    /** The variables that the optimiser left in one piece, in order of address. */
    public List<Variable> variables() {
        return variables.get().map(Variables::whole).orElse(List.of());
    }

    public Optional<DataType> typeOf(Variable variable) {
        return variables.get().flatMap(all -> structs.get().flatMap(types -> all.typeOf(variable, types)));
    }

    /** The files that its code and declarations came from. */
    public Set<String> files() {
        return Collections.unmodifiableSet(sourceFiles);
    }

    public Optional<DataType> struct(String name) {
        return structs.get().flatMap(all -> all.named(name));
    }
}
