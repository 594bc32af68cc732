package dev.kvmsim.linux.code;

import static org.objectweb.asm.Opcodes.I2B;
import static org.objectweb.asm.Opcodes.I2L;
import static org.objectweb.asm.Opcodes.I2S;
import static org.objectweb.asm.Opcodes.IADD;
import static org.objectweb.asm.Opcodes.IAND;
import static org.objectweb.asm.Opcodes.IFEQ;
import static org.objectweb.asm.Opcodes.IFGE;
import static org.objectweb.asm.Opcodes.IFGT;
import static org.objectweb.asm.Opcodes.IFLE;
import static org.objectweb.asm.Opcodes.IFLT;
import static org.objectweb.asm.Opcodes.IFNE;
import static org.objectweb.asm.Opcodes.IF_ICMPEQ;
import static org.objectweb.asm.Opcodes.IF_ICMPGE;
import static org.objectweb.asm.Opcodes.IF_ICMPGT;
import static org.objectweb.asm.Opcodes.IF_ICMPLE;
import static org.objectweb.asm.Opcodes.IF_ICMPLT;
import static org.objectweb.asm.Opcodes.IF_ICMPNE;
import static org.objectweb.asm.Opcodes.IMUL;
import static org.objectweb.asm.Opcodes.IOR;
import static org.objectweb.asm.Opcodes.IREM;
import static org.objectweb.asm.Opcodes.ISHL;
import static org.objectweb.asm.Opcodes.ISHR;
import static org.objectweb.asm.Opcodes.ISUB;
import static org.objectweb.asm.Opcodes.IUSHR;
import static org.objectweb.asm.Opcodes.IXOR;
import static org.objectweb.asm.Opcodes.L2I;
import static org.objectweb.asm.Opcodes.LADD;
import static org.objectweb.asm.Opcodes.LAND;
import static org.objectweb.asm.Opcodes.LCMP;
import static org.objectweb.asm.Opcodes.LCONST_0;
import static org.objectweb.asm.Opcodes.LMUL;
import static org.objectweb.asm.Opcodes.LOR;
import static org.objectweb.asm.Opcodes.LREM;
import static org.objectweb.asm.Opcodes.LSHL;
import static org.objectweb.asm.Opcodes.LSHR;
import static org.objectweb.asm.Opcodes.LSUB;
import static org.objectweb.asm.Opcodes.LUSHR;
import static org.objectweb.asm.Opcodes.LXOR;
import static org.objectweb.asm.Opcodes.NOP;

import com.dylibso.chicory.wasm.types.OpCode;
import dev.kvmsim.kernel.Crash;
import java.util.stream.IntStream;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.InstructionAdapter;

/** WebAssembly's integer operations, in the JVM's. The public methods are called by compiled code. */
public final class Arithmetic {
    private static final String SELF = Type.getInternalName(Arithmetic.class);
    private static final String INTEGER = "java/lang/Integer";
    private static final String LONG = "java/lang/Long";

    private Arithmetic() {}

    static boolean divides(OpCode opcode) {
        return switch (opcode) {
            case I32_DIV_S, I32_DIV_U, I32_REM_S, I32_REM_U, I64_DIV_S, I64_DIV_U, I64_REM_S, I64_REM_U -> true;
            default -> false;
        };
    }

    /** Translates an operation that is no comparison. Returns false if it is not arithmetic. */
    static boolean translate(OpCode opcode, InstructionAdapter code, Operands operands) {
        if (divides(opcode)) {
            Signatures.invoke(code, Arithmetic.class, resultOf(opcode).getSize() == 2 ? "divisor64" : "divisor32");
        }
        int arguments = binary32(opcode, code) || binary64(opcode, code) ? 2 : unary(opcode, code) ? 1 : 0;
        if (arguments > 0) {
            operands.push(resultOf(opcode), operands.popTags(arguments));
        }
        return arguments > 0;
    }

    private static Type resultOf(OpCode opcode) {
        return opcode.name().startsWith("I64") ? Type.LONG_TYPE : Type.INT_TYPE;
    }

    private static boolean binary32(OpCode opcode, InstructionAdapter code) {
        return switch (opcode) {
            case I32_ADD -> emit(code, IADD);
            case I32_SUB -> emit(code, ISUB);
            case I32_MUL -> emit(code, IMUL);
            case I32_DIV_S -> call(code, SELF, "divide32", "(II)I");
            case I32_REM_S -> emit(code, IREM);
            case I32_DIV_U -> call(code, INTEGER, "divideUnsigned", "(II)I");
            case I32_REM_U -> call(code, INTEGER, "remainderUnsigned", "(II)I");
            case I32_AND -> emit(code, IAND);
            case I32_OR -> emit(code, IOR);
            case I32_XOR -> emit(code, IXOR);
            case I32_SHL -> emit(code, ISHL);
            case I32_SHR_S -> emit(code, ISHR);
            case I32_SHR_U -> emit(code, IUSHR);
            case I32_ROTL -> call(code, INTEGER, "rotateLeft", "(II)I");
            case I32_ROTR -> call(code, INTEGER, "rotateRight", "(II)I");
            default -> false;
        };
    }

    private static boolean binary64(OpCode opcode, InstructionAdapter code) {
        return switch (opcode) {
            case I64_ADD -> emit(code, LADD);
            case I64_SUB -> emit(code, LSUB);
            case I64_MUL -> emit(code, LMUL);
            case I64_DIV_S -> call(code, SELF, "divide64", "(JJ)J");
            case I64_REM_S -> emit(code, LREM);
            case I64_DIV_U -> call(code, LONG, "divideUnsigned", "(JJ)J");
            case I64_REM_U -> call(code, LONG, "remainderUnsigned", "(JJ)J");
            case I64_AND -> emit(code, LAND);
            case I64_OR -> emit(code, LOR);
            case I64_XOR -> emit(code, LXOR);
            case I64_SHL -> emit(code, L2I, LSHL);
            case I64_SHR_S -> emit(code, L2I, LSHR);
            case I64_SHR_U -> emit(code, L2I, LUSHR);
            case I64_ROTL -> emit(code, L2I) && call(code, LONG, "rotateLeft", "(JI)J");
            case I64_ROTR -> emit(code, L2I) && call(code, LONG, "rotateRight", "(JI)J");
            default -> false;
        };
    }

    private static boolean unary(OpCode opcode, InstructionAdapter code) {
        return switch (opcode) {
            case I32_CLZ -> call(code, INTEGER, "numberOfLeadingZeros", "(I)I");
            case I32_CTZ -> call(code, INTEGER, "numberOfTrailingZeros", "(I)I");
            case I32_POPCNT -> call(code, INTEGER, "bitCount", "(I)I");
            case I64_CLZ -> call(code, LONG, "numberOfLeadingZeros", "(J)I") && emit(code, I2L);
            case I64_CTZ -> call(code, LONG, "numberOfTrailingZeros", "(J)I") && emit(code, I2L);
            case I64_POPCNT -> call(code, LONG, "bitCount", "(J)I") && emit(code, I2L);
            case I32_WRAP_I64 -> emit(code, L2I);
            case I64_EXTEND_I32_S -> emit(code, I2L);
            case I64_EXTEND_I32_U -> call(code, INTEGER, "toUnsignedLong", "(I)J");
            case I32_EXTEND_8_S -> emit(code, I2B);
            case I32_EXTEND_16_S -> emit(code, I2S);
            case I64_EXTEND_8_S -> emit(code, L2I, I2B, I2L);
            case I64_EXTEND_16_S -> emit(code, L2I, I2S, I2L);
            case I64_EXTEND_32_S -> emit(code, L2I, I2L);
            default -> false;
        };
    }

    /** Emits all of a comparison but its jump. Returns the jump that is taken if it holds, or NOP if it is none. */
    static int compare(OpCode opcode, InstructionAdapter code) {
        switch (opcode) {
            case I32_LT_U, I32_GT_U, I32_LE_U, I32_GE_U -> call(code, INTEGER, "compareUnsigned", "(II)I");
            case I64_LT_U, I64_GT_U, I64_LE_U, I64_GE_U -> call(code, LONG, "compareUnsigned", "(JJ)I");
            case I64_EQ, I64_NE, I64_LT_S, I64_GT_S, I64_LE_S, I64_GE_S -> emit(code, LCMP);
            case I64_EQZ -> emit(code, LCONST_0, LCMP);
            default -> {}
        }
        return switch (opcode) {
            case I32_EQ -> IF_ICMPEQ;
            case I32_NE -> IF_ICMPNE;
            case I32_LT_S -> IF_ICMPLT;
            case I32_GT_S -> IF_ICMPGT;
            case I32_LE_S -> IF_ICMPLE;
            case I32_GE_S -> IF_ICMPGE;
            case I32_EQZ, I64_EQZ, I64_EQ -> IFEQ;
            case I64_NE -> IFNE;
            case I32_LT_U, I64_LT_U, I64_LT_S -> IFLT;
            case I32_GT_U, I64_GT_U, I64_GT_S -> IFGT;
            case I32_LE_U, I64_LE_U, I64_LE_S -> IFLE;
            case I32_GE_U, I64_GE_U, I64_GE_S -> IFGE;
            default -> NOP;
        };
    }

    private static boolean emit(InstructionAdapter code, int... instructions) {
        IntStream.of(instructions).forEach(code::visitInsn);
        return true;
    }

    private static boolean call(InstructionAdapter code, String owner, String name, String descriptor) {
        code.invokestatic(owner, name, descriptor, false);
        return true;
    }

    public static int divisor32(int value) {
        return (int) divisor64(value);
    }

    public static long divisor64(long value) {
        checkDivision(value != 0);
        return value;
    }

    public static int divide32(int dividend, int divisor) {
        checkDivision(dividend != Integer.MIN_VALUE || divisor != -1);
        return dividend / divisor;
    }

    public static long divide64(long dividend, long divisor) {
        checkDivision(dividend != Long.MIN_VALUE || divisor != -1);
        return dividend / divisor;
    }

    private static void checkDivision(boolean hasResult) {
        if (!hasResult) {
            throw Crash.oops("divide error: 0000 [#1]");
        }
    }

    public static int select32(int ifTrue, int ifFalse, int condition) {
        return condition != 0 ? ifTrue : ifFalse;
    }

    public static long select64(long ifTrue, long ifFalse, int condition) {
        return condition != 0 ? ifTrue : ifFalse;
    }
}
