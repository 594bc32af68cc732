package dev.kvmsim.linux.code;

import com.dylibso.chicory.wasm.types.AnnotatedInstruction;
import com.dylibso.chicory.wasm.types.OpCode;
import dev.kvmsim.linux.symbols.Frame;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** The basic blocks of an image, by number, which compiled code ticks off as it runs them. The checkers have none. */
public final class Blocks {
    private record Block(int function, int from, int to) {}

    private final Image image;
    private final List<Block> blocks = new ArrayList<>();
    private final int[] firstOf;

    Blocks(Image image) {
        this.image = image;
        firstOf = new int[image.functions()];
        for (int function = image.imports; function < image.functions(); function++) {
            firstOf[function] = blocks.size();
            BitSet starts = starts(function);
            int end = image.body(function).instructions().size();
            for (int from = starts.nextSetBit(0); from >= 0; from = starts.nextSetBit(from + 1)) {
                int next = starts.nextSetBit(from + 1);
                blocks.add(new Block(function, from, next < 0 ? end : next));
            }
        }
    }

    private static boolean isStructure(OpCode opcode) {
        return opcode == OpCode.BLOCK || opcode == OpCode.LOOP || opcode == OpCode.END;
    }

    /** Which of a function's instructions start a block. */
    BitSet starts(int function) {
        BitSet starts = new BitSet();
        List<AnnotatedInstruction> instructions =
                image.isUnobserved(function) ? List.of() : image.body(function).instructions();
        boolean afterEdge = true;
        for (int i = 0; i < instructions.size(); i++) {
            OpCode opcode = instructions.get(i).opcode();
            starts.set(i, afterEdge && !isStructure(opcode));
            afterEdge = switch (opcode) {
                case BLOCK -> afterEdge;
                case LOOP, END, BR, BR_IF, BR_TABLE, RETURN, UNREACHABLE -> true;
                default -> false;
            };
        }
        return starts;
    }

    int firstOf(int function) {
        return firstOf[function];
    }

    public int count() {
        return blocks.size();
    }

    /** The source of a block's instructions, with the calls through which they were inlined. */
    public Set<Frame> frames(int number) {
        Block block = blocks.get(number);
        Set<Frame> frames = new LinkedHashSet<>();
        for (AnnotatedInstruction instruction :
                image.body(block.function).instructions().subList(block.from, block.to)) {
            // The compiler hoists constants and copies far from their lines.
            if (!isStructure(instruction.opcode()) && !isMove(instruction.opcode())) {
                frames.addAll(image.frames(instruction));
            }
        }
        return frames;
    }

    private static boolean isMove(OpCode opcode) {
        return switch (opcode) {
            case LOCAL_GET, LOCAL_SET, LOCAL_TEE, I32_CONST, I64_CONST, DROP -> true;
            default -> false;
        };
    }
}
