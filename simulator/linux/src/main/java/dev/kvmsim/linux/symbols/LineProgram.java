package dev.kvmsim.linux.symbols;

import java.util.ArrayList;
import java.util.List;

/** A unit's part of {@code .debug_line}: its files, and a program whose output is the rows of its line table. */
final class LineProgram {
    private static final int EXTENDED = 0;
    private static final int COPY = 1;
    private static final int ADVANCE_PC = 2;
    private static final int ADVANCE_LINE = 3;
    private static final int SET_FILE = 4;
    private static final int CONST_ADD_PC = 8;
    private static final int FIXED_ADVANCE_PC = 9;

    private static final int END_SEQUENCE = 1;
    private static final int SET_ADDRESS = 2;

    private final Sections sections;
    private final Budget budget;
    private final Cursor program;
    private final int addressStep;
    private final int lineBase;
    private final int lineRange;
    private final int firstSpecialOpcode;
    private final byte[] operandCounts;
    private final List<String> files = new ArrayList<>();

    LineProgram(Sections sections, long offset, Budget budget) {
        this.sections = sections;
        this.budget = budget;
        Cursor in = new Cursor(sections.lines, offset);
        program = in.take(in.u32());
        budget.spend(program.remaining());
        if (program.u16() != 4) {
            throw new MalformedException("a line table is not DWARF 4");
        }
        Cursor header = program.take(program.u32());
        addressStep = header.u8();
        header.skip(2); // Operations to an instruction, and whether rows start as statements.
        lineBase = (byte) header.u8();
        lineRange = header.u8();
        if (lineRange == 0) {
            throw new MalformedException("a line table has a line range of 0");
        }
        firstSpecialOpcode = header.u8();
        operandCounts = header.take(firstSpecialOpcode - 1L).copyOfRest();
        readFiles(header);
    }

    private void readFiles(Cursor header) {
        // Directory 0 is where the compiler ran, which says nothing of the source.
        List<String> directories = new ArrayList<>(List.of("."));
        for (String name = header.string(); !name.isEmpty(); name = header.string()) {
            budget.spendOnObject();
            directories.add(name);
        }
        for (String name = header.string(); !name.isEmpty(); name = header.string()) {
            long directory = header.uleb();
            header.uleb(); // Time of modification.
            header.uleb(); // Length.
            if (directory < 0 || directory >= directories.size()) {
                throw new MalformedException("a file's directory is not defined");
            }
            String path = name.startsWith("/") ? name : String.join("/", directories.get((int) directory), name);
            budget.spendOnObject();
            budget.spend(path.length());
            files.add(SourceLine.normalise(path));
        }
    }

    List<String> files() {
        return files;
    }

    void run(AddressMap.Builder<SourceLine> lines) {
        while (program.hasMore()) {
            runSequence(lines);
        }
    }

    /** Runs the part for one stretch of code, which in wasm is one function. */
    private void runSequence(AddressMap.Builder<SourceLine> lines) {
        long address = 0;
        long file = 1;
        long line = 1;
        while (true) {
            int opcode = program.u8();
            if (opcode >= firstSpecialOpcode) {
                address += advance(opcode);
                line += lineBase + (opcode - firstSpecialOpcode) % lineRange;
                addRow(lines, address, file, line);
                continue;
            }
            switch (opcode) {
                case COPY -> addRow(lines, address, file, line);
                case ADVANCE_PC -> address += addressStep * program.uleb();
                case ADVANCE_LINE -> line += program.sleb();
                case SET_FILE -> file = program.uleb();
                case CONST_ADD_PC -> address += advance(255);
                case FIXED_ADVANCE_PC -> address += program.u16();
                case EXTENDED -> {
                    Cursor operation = program.take(program.uleb());
                    int extended = operation.u8();
                    if (extended == END_SEQUENCE) {
                        return;
                    } else if (extended == SET_ADDRESS) {
                        address = operation.u32();
                    }
                }
                default -> {
                    for (int i = 0; i < operandCounts[opcode - 1]; i++) {
                        program.uleb();
                    }
                }
            }
        }
    }

    private int advance(int specialOpcode) {
        return addressStep * ((specialOpcode - firstSpecialOpcode) / lineRange);
    }

    private void addRow(AddressMap.Builder<SourceLine> lines, long address, long file, long line) {
        if (sections.isCode(address, address + 1)) {
            budget.spendOnObject();
            lines.add((int) address, SourceLine.of(files, file, line));
        }
    }
}
