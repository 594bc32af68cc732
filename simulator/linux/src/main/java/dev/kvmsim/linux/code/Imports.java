package dev.kvmsim.linux.code;

import com.dylibso.chicory.wasm.types.FunctionType;
import dev.kvmsim.linux.memory.Execution;
import dev.kvmsim.linux.memory.Import;
import dev.kvmsim.linux.memory.MarkedAccesses;
import dev.kvmsim.linux.memory.Registers;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.InstructionAdapter;

/** Binds an image's undefined functions to the methods that are marked {@link Import}. */
final class Imports {
    private final Image image;
    private final List<Class<?>> services;
    private final Map<String, Method> methods = new HashMap<>();

    /** {@code services} are the classes of {@link Registers#services}, in order. */
    Imports(Image image, List<Class<?>> services) {
        this.image = image;
        this.services = services;
        Stream.concat(Stream.of(MarkedAccesses.class, Execution.class), services.stream())
                .flatMap(type -> Stream.of(type.getMethods()))
                .filter(method -> method.isAnnotationPresent(Import.class))
                .forEach(
                        method -> methods.put(method.getAnnotation(Import.class).value(), method));
        for (int function = 0; function < image.imports; function++) {
            Method method = methods.get(image.name(function));
            if (method != null && !fits(method, image.type(function))) {
                throw new IllegalArgumentException(
                        "its " + image.name(function) + "() is not the one that this version of kvm-sim has");
            }
        }
    }

    private static boolean fits(Method method, FunctionType type) {
        List<Type> parameters =
                Stream.of(Type.getArgumentTypes(method)).map(Imports::widen).toList();
        int extra = isStatic(method) ? 3 : takesRegisters(method) ? 1 : 0;
        return parameters.subList(0, parameters.size() - extra).equals(Signatures.parameters(type))
                && widen(Type.getReturnType(method)).equals(Signatures.result(type));
    }

    private static Type widen(Type type) {
        return type.equals(Type.BOOLEAN_TYPE) ? Type.INT_TYPE : type;
    }

    private static boolean isStatic(@Nullable Method method) {
        return method != null && Modifier.isStatic(method.getModifiers());
    }

    private static boolean takesRegisters(Method method) {
        return List.of(method.getParameterTypes()).contains(Registers.class);
    }

    /** Whether its result has a tag. Only the machine's own instructions load anything. */
    boolean setsDependency(int function) {
        return isStatic(methods.get(image.name(function)));
    }

    /** Calls it with the arguments that {@link Signatures} describes. */
    void invoke(InstructionAdapter code, int function) {
        Method method = methods.get(image.name(function));
        if (method != null && isStatic(method)) {
            Signatures.invoke(code, method.getDeclaringClass(), method.getName());
        } else {
            Signatures.invoke(code, image, function);
        }
    }

    /** Adds a static method for each import. */
    void define(ClassWriter owner) {
        for (int function = 0; function < image.imports; function++) {
            FunctionType type = image.type(function);
            String name = image.name(function);
            if (Signatures.exists(type)) {
                Signatures.define(
                        owner,
                        Signatures.method(image, function),
                        Signatures.descriptor(type),
                        code -> forward(code, name, type));
            }
        }
    }

    private void forward(InstructionAdapter code, String name, FunctionType type) {
        Method method = methods.get(name);
        if (method == null || isStatic(method)) {
            code.aconst(name);
            Signatures.invoke(code, Execution.class, "missing");
            code.athrow();
            return;
        }
        int registers =
                Signatures.parameters(type).stream().mapToInt(Type::getSize).sum() + 2;
        Type service = Type.getType(method.getDeclaringClass());
        code.load(registers, Signatures.REGISTERS);
        code.getfield(Signatures.REGISTERS.getInternalName(), "services", Type.getDescriptor(Object[].class));
        code.iconst(services.indexOf(method.getDeclaringClass()));
        code.aload(service);
        code.checkcast(service);
        Signatures.loadArguments(code, type);
        if (takesRegisters(method)) {
            code.load(registers, Signatures.REGISTERS);
        }
        code.invokevirtual(service.getInternalName(), method.getName(), Type.getMethodDescriptor(method), false);
        code.areturn(Signatures.result(type));
    }
}
