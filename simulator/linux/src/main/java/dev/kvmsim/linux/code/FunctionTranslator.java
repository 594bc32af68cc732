package dev.kvmsim.linux.code;

import com.dylibso.chicory.wasm.types.AnnotatedInstruction;
import com.dylibso.chicory.wasm.types.Instruction;
import com.dylibso.chicory.wasm.types.OpCode;
import dev.kvmsim.kernel.Crash;
import dev.kvmsim.linux.memory.Execution;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.objectweb.asm.Label;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.InstructionAdapter;

/**
 * Makes one JVM method of one function, in one pass. It takes the part of WebAssembly that clang makes of a kernel. The
 * method's line numbers count the function's places, so a host stack trace leads back to the C at no cost to the run.
 */
final class FunctionTranslator {
    /** A function with more counts as several calls, so that the guest's stack overflows before the host's can. */
    private static final int SLOTS_PER_CALL = 64;

    private static final class Block {
        private final Label label = new Label();
        private final boolean isLoop;
        private final int height;
        private boolean isTarget;

        Block(boolean isLoop, int height) {
            this.isLoop = isLoop;
            this.height = height;
        }
    }

    private final Image image;
    private final int function;
    private final InstructionAdapter code;
    private final List<AnnotatedInstruction> instructions;
    private final Variables variables;
    private final Operands operands;
    private final MemoryOperations memory;
    private final Calls calls;
    private final boolean unobserved;
    private final List<Block> blocks = new ArrayList<>();
    private final BitSet blockStarts;
    private int nextBlock;
    private int next;
    private int place;
    private boolean reachable = true;

    FunctionTranslator(Image image, Imports imports, int function, InstructionAdapter code) {
        this.image = image;
        this.function = function;
        this.code = code;
        instructions = image.body(function).instructions();
        variables = new Variables(code, image.type(function), image.body(function));
        operands = new Operands(code, variables.firstSpare);
        memory = new MemoryOperations(code, variables, operands);
        calls = new Calls(image, imports, code, variables, operands);
        unobserved = image.isUnobserved(function);
        place = image.firstPlace(function);
        blockStarts = image.blocks().starts(function);
        nextBlock = image.blocks().firstOf(function);
    }

    void translate() {
        enter();
        while (next < instructions.size()) {
            if (blockStarts.get(next)) {
                tickOff(nextBlock++);
            }
            Instruction instruction = instructions.get(next++);
            OpCode opcode = instruction.opcode();
            place += Image.isPlace(opcode) ? 1 : 0;
            if (opcode == OpCode.BLOCK || opcode == OpCode.LOOP) {
                open(opcode == OpCode.LOOP);
            } else if (opcode == OpCode.END) {
                close();
            } else if (reachable) {
                if (Image.isPlace(opcode)) {
                    markPlace();
                }
                translate(instruction);
            }
        }
    }

    private void tickOff(int block) {
        if (reachable) {
            variables.loadRegisters();
            code.getfield(Signatures.REGISTERS.getInternalName(), "reached", "[Z");
            code.iconst(block);
            code.iconst(1);
            code.astore(Type.BOOLEAN_TYPE);
        }
    }

    private void markPlace() {
        Label here = new Label();
        code.mark(here);
        code.visitLineNumber(place - image.firstPlace(function) + 1, here);
    }

    private void enter() {
        markPlace();
        variables.initialise();
        if (image.readsReturnAddress(function)) {
            variables.getRegister("caller");
            code.store(variables.returnAddress, Type.INT_TYPE);
        }
        if (instructions.stream().anyMatch(this::callsC)) {
            code.iinc(variables.depth, 1 + variables.firstSpare / SLOTS_PER_CALL);
            code.load(variables.depth, Type.INT_TYPE);
            code.iconst(place);
            execution("enter");
        }
        countUnobserved(1);
    }

    private boolean callsC(Instruction instruction) {
        return instruction.opcode() == OpCode.CALL_INDIRECT
                || (instruction.opcode() == OpCode.CALL && instruction.operand(0) >= image.imports);
    }

    private void leave() {
        countUnobserved(-1);
        Type result = Signatures.result(image.type(function));
        if (result.getSize() > 0) {
            variables.setRegister("dependency", () -> operands.emitTag(operands.popTags(1)));
        }
        code.areturn(result);
        reachable = false;
    }

    private void countUnobserved(int change) {
        if (unobserved) {
            variables.setRegister("unobserved", () -> {
                variables.getRegister("unobserved");
                code.iconst(change);
                code.add(Type.INT_TYPE);
            });
        }
    }

    private void execution(String method) {
        variables.loadRegisters();
        Signatures.invoke(code, Execution.class, method);
    }

    private void open(boolean isLoop) {
        Block block = new Block(isLoop, operands.height());
        blocks.add(block);
        if (isLoop && reachable) {
            code.mark(block.label);
            markPlace();
            code.iconst(place);
            execution("turn");
        }
    }

    private void close() {
        if (blocks.isEmpty()) {
            if (reachable) {
                leave();
            }
            return;
        }
        Block block = blocks.removeLast();
        if (block.isTarget && !block.isLoop) {
            if (reachable) {
                require(operands.height() == block.height, "a block with a result");
            }
            code.mark(block.label);
            operands.truncate(block.height);
            reachable = true;
        }
    }

    private Label target(long depth) {
        require(depth < blocks.size(), "a branch out of its function");
        Block block = blocks.get(blocks.size() - 1 - (int) depth);
        require(operands.height() == block.height, "a branch that carries a value");
        block.isTarget = true;
        return block.label;
    }

    private void translate(Instruction instruction) {
        switch (instruction.opcode()) {
            case NOP -> {}
            case RETURN -> leave();
            case UNREACHABLE -> {
                Signatures.invoke(code, Execution.class, "unreachable");
                code.athrow();
                reachable = false;
            }
            case BR -> {
                code.goTo(target(instruction.operand(0)));
                reachable = false;
            }
            case BR_IF -> {
                operands.pop();
                code.ifne(target(instruction.operand(0)));
            }
            case BR_TABLE -> branchByTable(instruction);
            case CALL -> calls.direct((int) instruction.operand(0), place);
            case CALL_INDIRECT -> calls.indirect((int) instruction.operand(0), place);
            case DROP -> code.visitInsn(operands.pop().type().getSize() == 2 ? Opcodes.POP2 : Opcodes.POP);
            case SELECT -> select();
            case LOCAL_GET -> variables.get((int) instruction.operand(0), operands);
            case LOCAL_SET -> variables.set((int) instruction.operand(0), operands);
            case LOCAL_TEE -> {
                variables.set((int) instruction.operand(0), operands);
                variables.get((int) instruction.operand(0), operands);
            }
            case GLOBAL_GET, GLOBAL_SET -> stackPointer(instruction);
            case I32_CONST -> {
                code.iconst((int) instruction.operand(0));
                operands.push(Type.INT_TYPE, Set.of());
            }
            case I64_CONST -> {
                code.lconst(instruction.operand(0));
                operands.push(Type.LONG_TYPE, Set.of());
            }
            case MEMORY_FILL -> memory.bulk("fill", place);
            case MEMORY_COPY -> memory.bulk("copy", place);
            default -> compute(instruction);
        }
    }

    private void branchByTable(Instruction instruction) {
        operands.pop();
        Label[] labels =
                LongStream.of(instruction.operands()).mapToObj(this::target).toArray(Label[]::new);
        int cases = labels.length - 1;
        code.lookupswitch(labels[cases], IntStream.range(0, cases).toArray(), Arrays.copyOf(labels, cases));
        reachable = false;
    }

    /** The condition gives only a control dependency, which orders no load. */
    private void select() {
        operands.pop();
        Operands.Operand second = operands.pop();
        operands.push(second.type(), second.tags());
        Signatures.invoke(code, Arithmetic.class, second.type().getSize() == 2 ? "select64" : "select32");
        operands.push(second.type(), operands.popTags(2));
    }

    private void stackPointer(Instruction instruction) {
        require(instruction.operand(0) == 0, "a global other than the stack pointer");
        if (instruction.opcode() == OpCode.GLOBAL_GET) {
            variables.getRegister("stackPointer");
            operands.push(Type.INT_TYPE, Set.of());
        } else {
            operands.pop();
            execution("setStackPointer");
        }
    }

    private void compute(Instruction instruction) {
        OpCode opcode = instruction.opcode();
        int jump = Arithmetic.compare(opcode, code);
        if (jump != Opcodes.NOP) {
            finishComparison(jump, operands.popTags(opcode == OpCode.I32_EQZ || opcode == OpCode.I64_EQZ ? 1 : 2));
        } else if (MemoryOperations.covers(opcode)) {
            memory.translate(instruction, place);
        } else {
            require(Arithmetic.translate(opcode, code, operands), "the instruction " + opcode);
        }
    }

    private void finishComparison(int jump, Set<Integer> tags) {
        if (instructions.get(next).opcode() == OpCode.BR_IF) {
            code.visitJumpInsn(jump, target(instructions.get(next++).operand(0)));
            return;
        }
        Label holds = new Label();
        Label done = new Label();
        code.visitJumpInsn(jump, holds);
        code.iconst(0);
        code.goTo(done);
        code.mark(holds);
        code.iconst(1);
        code.mark(done);
        operands.push(Type.INT_TYPE, tags);
    }

    private static void require(boolean supported, String what) {
        if (!supported) {
            throw Crash.unsupported(what);
        }
    }
}
