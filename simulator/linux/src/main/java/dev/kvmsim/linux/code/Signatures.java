package dev.kvmsim.linux.code;

import com.dylibso.chicory.wasm.types.FunctionType;
import com.dylibso.chicory.wasm.types.ValType;
import dev.kvmsim.kernel.Crash;
import dev.kvmsim.linux.memory.Registers;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.InstructionAdapter;

/**
 * The names and types of the generated methods. After its own arguments each takes their dependency tag, a number (for
 * C its depth of calls, and for an import its caller's place) and the task's {@link Registers}.
 */
final class Signatures {
    static final String PACKAGE = "dev/kvmsim/linux/image/";
    static final String FUNCTIONS = PACKAGE + "Functions";
    static final String IMPORTS = PACKAGE + "Imports";
    static final String POINTERS = PACKAGE + "Pointers";
    static final String EXPORTS = PACKAGE + "Exports";
    static final Type REGISTERS = Type.getType(Registers.class);

    /** Classes are made when first needed, so small ones spare the work on code that never runs. */
    static final int FUNCTIONS_PER_CLASS = 16;

    private Signatures() {}

    private static boolean isInteger(ValType type) {
        return type.equals(ValType.I32) || type.equals(ValType.I64);
    }

    /** Whether a function of this type gets a method. If not, it is its callers that cannot be translated. */
    static boolean exists(FunctionType type) {
        return Stream.concat(type.params().stream(), type.returns().stream()).allMatch(Signatures::isInteger);
    }

    static Type typeOf(ValType type) {
        if (!isInteger(type)) {
            throw Crash.unsupported("floating point");
        }
        return type.equals(ValType.I64) ? Type.LONG_TYPE : Type.INT_TYPE;
    }

    static List<Type> parameters(FunctionType type) {
        return type.params().stream().map(Signatures::typeOf).toList();
    }

    static Type result(FunctionType type) {
        return type.returns().isEmpty() ? Type.VOID_TYPE : typeOf(type.returns().getFirst());
    }

    /** With {@code inserted} between the function's own arguments and those that all have. */
    static String descriptor(FunctionType type, Type... inserted) {
        List<Type> all = new ArrayList<>(parameters(type));
        all.addAll(List.of(inserted));
        all.addAll(List.of(Type.INT_TYPE, Type.INT_TYPE, REGISTERS));
        return Type.getMethodDescriptor(result(type), all.toArray(Type[]::new));
    }

    static String owner(Image image, int function) {
        return function < image.imports ? IMPORTS : FUNCTIONS + function / FUNCTIONS_PER_CLASS;
    }

    /** It has the C name for the sake of profiles, and ends with the function's number. */
    static String method(Image image, int function) {
        return image.name(function).replaceAll("\\W", "_") + "$" + function;
    }

    static void invoke(InstructionAdapter code, Image image, int function) {
        code.invokestatic(owner(image, function), method(image, function), descriptor(image.type(function)), false);
    }

    /** Calls the one static method of that name. */
    static void invoke(InstructionAdapter code, Class<?> owner, String name) {
        Method method = Stream.of(owner.getMethods())
                .filter(each -> each.getName().equals(name))
                .findFirst()
                .orElseThrow();
        code.invokestatic(Type.getInternalName(owner), name, Type.getMethodDescriptor(method), false);
    }

    /** Pushes the arguments that a static method has from slot 0, and returns the next slot. */
    static int loadArguments(InstructionAdapter code, FunctionType type) {
        int slot = 0;
        for (Type parameter : parameters(type)) {
            code.load(slot, parameter);
            slot += parameter.getSize();
        }
        return slot;
    }

    /** Adds a public static method. */
    static void define(ClassWriter owner, String name, String descriptor, Consumer<InstructionAdapter> body) {
        MethodVisitor method = owner.visitMethod(Opcodes.ACC_PUBLIC | Opcodes.ACC_STATIC, name, descriptor, null, null);
        method.visitCode();
        body.accept(new InstructionAdapter(method));
        method.visitMaxs(0, 0);
        method.visitEnd();
    }
}
