package dev.kvmsim.linux.code;

import com.dylibso.chicory.wasm.types.Instruction;
import com.dylibso.chicory.wasm.types.OpCode;
import dev.kvmsim.linux.memory.Accesses;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.InstructionAdapter;

/** Translates loads and stores into calls of {@link Accesses}. */
record MemoryOperations(InstructionAdapter code, Variables variables, Operands operands) {
    private static int bitsLoaded(OpCode opcode) {
        return switch (opcode) {
            case I32_LOAD8_S, I32_LOAD8_U, I64_LOAD8_S, I64_LOAD8_U -> Byte.SIZE;
            case I32_LOAD16_S, I32_LOAD16_U, I64_LOAD16_S, I64_LOAD16_U -> Short.SIZE;
            case I32_LOAD, I64_LOAD32_S, I64_LOAD32_U -> Integer.SIZE;
            case I64_LOAD -> Long.SIZE;
            default -> 0;
        };
    }

    private static int bitsStored(OpCode opcode) {
        return switch (opcode) {
            case I32_STORE8, I64_STORE8 -> Byte.SIZE;
            case I32_STORE16, I64_STORE16 -> Short.SIZE;
            case I32_STORE, I64_STORE32 -> Integer.SIZE;
            case I64_STORE -> Long.SIZE;
            default -> 0;
        };
    }

    static boolean covers(OpCode opcode) {
        return bitsLoaded(opcode) + bitsStored(opcode) > 0;
    }

    void translate(Instruction instruction, int place) {
        int offset = (int) instruction.operand(1);
        if (bitsLoaded(instruction.opcode()) > 0) {
            load(instruction.opcode(), offset, place);
        } else {
            store(bitsStored(instruction.opcode()), offset, place);
        }
    }

    private void load(OpCode opcode, int offset, int place) {
        int bits = bitsLoaded(opcode);
        boolean signed = opcode.name().endsWith("_S");
        boolean wide = opcode.name().startsWith("I64");
        if (offset != 0) {
            code.iconst(offset);
            code.add(Type.INT_TYPE);
        }
        operands.emitTag(operands.popTags(1));
        finishCall("load" + bits, place);
        if (signed && bits < Integer.SIZE) {
            code.visitInsn(bits == Byte.SIZE ? Opcodes.I2B : Opcodes.I2S);
        }
        if (wide && bits < Long.SIZE) {
            code.visitInsn(Opcodes.I2L);
        }
        if (opcode == OpCode.I64_LOAD32_U) {
            code.lconst(0xffff_ffffL);
            code.and(Type.LONG_TYPE);
        }
        variables.getRegister("dependency");
        operands.pushWithEmittedTag(wide ? Type.LONG_TYPE : Type.INT_TYPE);
    }

    /** A store needs no tag, as the machine orders it after every earlier load. */
    private void store(int bits, int offset, int place) {
        if (operands.pop().type().getSize() == 2 && bits < Long.SIZE) {
            code.visitInsn(Opcodes.L2I);
        }
        operands.pop();
        code.iconst(offset);
        finishCall("store" + bits, place);
    }

    /** {@code fill} or {@code copy}. */
    void bulk(String method, int place) {
        operands.emitTag(operands.popTags(3));
        finishCall(method, place);
    }

    private void finishCall(String method, int place) {
        code.iconst(place);
        variables.loadRegisters();
        Signatures.invoke(code, Accesses.class, method);
    }
}
