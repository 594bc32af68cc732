package dev.kvmsim.linux.code;

import com.dylibso.chicory.wasm.types.FunctionBody;
import com.dylibso.chicory.wasm.types.FunctionType;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.InstructionAdapter;

/** Which JVM slot holds each of a function's variables, their tags, and the arguments that every function has. */
final class Variables {
    final int argumentTag;
    final int depth;
    final int registers;
    final int returnAddress;
    final int firstSpare;
    private final InstructionAdapter code;
    private final int parameters;
    private final List<Type> types;
    private final int[] slots;
    private final int firstTag;

    Variables(InstructionAdapter code, FunctionType type, FunctionBody body) {
        this.code = code;
        parameters = type.params().size();
        types = Stream.concat(type.params().stream(), body.localTypes().stream())
                .map(Signatures::typeOf)
                .toList();
        slots = new int[types.size()];
        argumentTag = layOut(0, parameters, 0);
        depth = argumentTag + 1;
        registers = depth + 1;
        returnAddress = registers + 1;
        firstTag = layOut(parameters, types.size(), returnAddress + 1);
        firstSpare = firstTag + types.size();
    }

    private int layOut(int from, int to, int firstSlot) {
        int slot = firstSlot;
        for (int index = from; index < to; index++) {
            slots[index] = slot;
            slot += types.get(index).getSize();
        }
        return slot;
    }

    /** Emits the prologue: locals start at zero, and each parameter has the tag of all of them. */
    void initialise() {
        for (int index = 0; index < types.size(); index++) {
            if (index < parameters) {
                code.load(argumentTag, Type.INT_TYPE);
            } else {
                code.visitInsn(types.get(index).getSize() == 2 ? Opcodes.LCONST_0 : Opcodes.ICONST_0);
                code.store(slots[index], types.get(index));
                code.iconst(0);
            }
            code.store(firstTag + index, Type.INT_TYPE);
        }
    }

    void get(int index, Operands operands) {
        code.load(slots[index], types.get(index));
        operands.push(types.get(index), Set.of(firstTag + index));
    }

    void set(int index, Operands operands) {
        code.store(slots[index], types.get(index));
        operands.assignTag(firstTag + index, operands.pop().tags());
    }

    void loadRegisters() {
        code.load(registers, Signatures.REGISTERS);
    }

    void getRegister(String name) {
        loadRegisters();
        code.getfield(Signatures.REGISTERS.getInternalName(), name, "I");
    }

    /** Sets a register to the int that {@code value} emits. */
    void setRegister(String name, Runnable value) {
        loadRegisters();
        value.run();
        code.putfield(Signatures.REGISTERS.getInternalName(), name, "I");
    }
}
