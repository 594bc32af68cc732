package dev.kvmsim.linux.code;

import com.dylibso.chicory.wasm.types.FunctionType;
import dev.kvmsim.linux.memory.AddressMap;
import java.util.Set;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.InstructionAdapter;

/** Translates calls. */
record Calls(Image image, Imports imports, InstructionAdapter code, Variables variables, Operands operands) {
    /** Two imports that stand for facts about the code, and so are no calls at all. */
    static final String HERE = "sim_here";

    static final String RETURN_ADDRESS = "sim_return_address";

    void direct(int function, int place) {
        if (image.isImport(function, HERE)) {
            code.iconst(AddressMap.PLACES + place);
            operands.push(Type.INT_TYPE, Set.of());
        } else if (image.isImport(function, RETURN_ADDRESS)) {
            code.load(variables.returnAddress, Type.INT_TYPE);
            operands.push(Type.INT_TYPE, Set.of());
        } else if (function < image.imports) {
            operands.emitTag(operands.popTags(image.type(function).params().size()));
            code.iconst(place);
            variables.loadRegisters();
            imports.invoke(code, function);
            pushResult(image.type(function), imports.setsDependency(function));
        } else {
            if (image.readsReturnAddress(function)) {
                noteCaller(place);
            }
            passOn(operands.popTags(image.type(function).params().size()));
            Signatures.invoke(code, image, function);
            pushResult(image.type(function), true);
        }
    }

    void indirect(int typeIndex, int place) {
        FunctionType type = image.module.typeSection().getType(typeIndex);
        noteCaller(place);
        operands.pop();
        passOn(operands.popTags(type.params().size()));
        code.invokestatic(Signatures.POINTERS + typeIndex, "call", Signatures.descriptor(type, Type.INT_TYPE), false);
        pushResult(type, true);
    }

    private void noteCaller(int place) {
        variables.setRegister("caller", () -> code.iconst(AddressMap.PLACES + place));
    }

    private void passOn(Set<Integer> tags) {
        operands.emitTag(tags);
        code.load(variables.depth, Type.INT_TYPE);
        variables.loadRegisters();
    }

    private void pushResult(FunctionType type, boolean tagged) {
        if (type.returns().isEmpty()) {
            return;
        }
        if (tagged) {
            variables.getRegister("dependency");
            operands.pushWithEmittedTag(Signatures.result(type));
        } else {
            operands.push(Signatures.result(type), Set.of());
        }
    }
}
