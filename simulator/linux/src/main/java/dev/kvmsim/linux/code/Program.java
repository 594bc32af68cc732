package dev.kvmsim.linux.code;

import static java.util.Objects.requireNonNull;

import com.dylibso.chicory.wasm.types.FunctionType;
import dev.kvmsim.kernel.Crash;
import dev.kvmsim.linux.memory.Execution;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Label;
import org.objectweb.asm.MethodTooLargeException;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.InstructionAdapter;

/**
 * An image as JVM classes, which all of its runs share. They can reach nothing but the {@link Registers} that they are
 * given and the imports, whatever the image holds.
 */
public final class Program {
    private static final int MOST_ARGUMENTS = 4;
    private static final String FUNCTION_CLASSES = Signatures.FUNCTIONS.replace('/', '.');

    private final Image image;
    private final Imports imports;
    private final Map<Integer, Entry> entries = new ConcurrentHashMap<>();

    /** Why each function that cannot be translated cannot. Only a call of it fails, and not the rest of its class. */
    private final Map<Integer, String> refusals = new ConcurrentHashMap<>();

    private final ClassLoader loader = new ClassLoader(Program.class.getClassLoader()) {
        @Override
        protected Class<?> findClass(String name) throws ClassNotFoundException {
            String internal = name.replace('.', '/');
            if (!internal.startsWith(Signatures.PACKAGE)) {
                throw new ClassNotFoundException(name);
            }
            byte[] bytes = generate(internal);
            return defineClass(name, bytes, 0, bytes.length);
        }
    };

    /** Throws {@link IllegalArgumentException} if the image's imports do not fit {@code services}. */
    public Program(Image image, List<Class<?>> services) {
        this.image = image;
        imports = new Imports(image, services);
    }

    public Image image() {
        return image;
    }

    /** The exported function of that name, if there is one. */
    public Optional<Entry> entry(String name) {
        return Optional.ofNullable(image.exports().get(name))
                .map(function -> entries.computeIfAbsent(function, key -> {
                    try {
                        return loader.loadClass((Signatures.EXPORTS + function).replace('/', '.'))
                                .asSubclass(Entry.class)
                                .getConstructor()
                                .newInstance();
                    } catch (ReflectiveOperationException e) {
                        throw new LinkageError(name, e);
                    }
                }));
    }

    /** The place that a frame of the host's stack is at, if it is a frame of C. */
    public OptionalInt placeOf(StackTraceElement frame) {
        if (!frame.getClassName().startsWith(FUNCTION_CLASSES)) {
            return OptionalInt.empty();
        }
        int function = functionOf(frame.getMethodName());
        return OptionalInt.of(image.firstPlace(function) + Math.max(frame.getLineNumber() - 1, 0));
    }

    private static int functionOf(String method) {
        return Integer.parseInt(method.substring(method.lastIndexOf('$') + 1));
    }

    /** A class with half a method in it is of no use, so each refusal starts it again. */
    private byte[] generate(String name) {
        while (true) {
            int refused = refusals.size();
            try {
                return write(name);
            } catch (MethodTooLargeException e) {
                if (!name.startsWith(Signatures.FUNCTIONS)) {
                    throw Crash.unsupported("too many functions of one type have their addresses taken");
                }
                refuse(functionOf(e.getMethodName()), "more code than fits in a method of the JVM");
            } catch (Crash e) {
                if (refusals.size() == refused) {
                    throw e;
                }
            }
        }
    }

    private void refuse(int function, String what) {
        refusals.put(function, "kvm-sim cannot run " + image.name(function) + "(), which has " + what);
    }

    private byte[] write(String name) {
        ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_FRAMES);
        String parent = Type.getInternalName(name.startsWith(Signatures.EXPORTS) ? Entry.class : Object.class);
        writer.visit(Opcodes.V21, Opcodes.ACC_PUBLIC | Opcodes.ACC_FINAL, name, null, parent, null);
        writer.visitSource("image", null);
        if (name.equals(Signatures.IMPORTS)) {
            imports.define(writer);
        } else if (name.startsWith(Signatures.FUNCTIONS)) {
            defineFunctions(writer, numberAfter(Signatures.FUNCTIONS, name) * Signatures.FUNCTIONS_PER_CLASS);
        } else if (name.startsWith(Signatures.POINTERS)) {
            definePointers(writer, numberAfter(Signatures.POINTERS, name));
        } else {
            defineExport(writer, numberAfter(Signatures.EXPORTS, name));
        }
        return writer.toByteArray();
    }

    private static int numberAfter(String prefix, String name) {
        return Integer.parseInt(name.substring(prefix.length()));
    }

    private void defineFunctions(ClassWriter writer, int first) {
        int end = Math.min(first + Signatures.FUNCTIONS_PER_CLASS, image.functions());
        IntStream.range(Math.max(first, image.imports), end)
                .filter(function -> Signatures.exists(image.type(function)))
                .forEach(function -> Signatures.define(
                        writer,
                        Signatures.method(image, function),
                        Signatures.descriptor(image.type(function)),
                        code -> translate(function, code)));
    }

    private void translate(int function, InstructionAdapter code) {
        if (refusals.containsKey(function)) {
            code.aconst(refusals.get(function));
            Signatures.invoke(code, Execution.class, "refused");
            code.athrow();
            return;
        }
        try {
            new FunctionTranslator(image, imports, function, code).translate();
        } catch (Crash e) {
            refuse(function, String.valueOf(e.getMessage()));
            throw e;
        }
    }

    /** A call through a pointer is a switch over the functions of its type that have an address. */
    private void definePointers(ClassWriter writer, int typeIndex) {
        FunctionType type = image.module.typeSection().getType(typeIndex);
        int[] pointers = image.pointers().entrySet().stream()
                .filter(pointer -> image.type(pointer.getValue()).equals(type))
                .mapToInt(Map.Entry::getKey)
                .toArray();
        Signatures.define(writer, "call", Signatures.descriptor(type, Type.INT_TYPE), code -> {
            int pointer = Signatures.loadArguments(code, type);
            code.load(pointer + 1, Type.INT_TYPE);
            code.load(pointer + 2, Type.INT_TYPE);
            code.load(pointer + 3, Signatures.REGISTERS);
            Label[] cases = Stream.generate(Label::new).limit(pointers.length).toArray(Label[]::new);
            Label none = new Label();
            code.load(pointer, Type.INT_TYPE);
            code.lookupswitch(none, pointers, cases);
            for (int i = 0; i < pointers.length; i++) {
                code.mark(cases[i]);
                Signatures.invoke(code, image, requireNonNull(image.pointers().get(pointers[i])));
                code.areturn(Signatures.result(type));
            }
            code.mark(none);
            code.load(pointer, Type.INT_TYPE);
            Signatures.invoke(code, Execution.class, "badCall");
            code.athrow();
        });
    }

    private void defineExport(ClassWriter writer, int function) {
        InstructionAdapter code =
                new InstructionAdapter(writer.visitMethod(Opcodes.ACC_PUBLIC, "<init>", "()V", null, null));
        code.load(0, InstructionAdapter.OBJECT_TYPE);
        code.invokespecial(Type.getInternalName(Entry.class), "<init>", "()V", false);
        code.areturn(Type.VOID_TYPE);
        code.visitMaxs(0, 0);

        String descriptor = "(" + "J".repeat(MOST_ARGUMENTS) + Signatures.REGISTERS.getDescriptor() + ")J";
        code = new InstructionAdapter(writer.visitMethod(Opcodes.ACC_PUBLIC, "call", descriptor, null, null));
        List<Type> parameters = Signatures.parameters(image.type(function));
        if (parameters.size() > MOST_ARGUMENTS) {
            throw new IllegalArgumentException("its " + image.name(function) + "() has too many parameters");
        }
        for (int i = 0; i < parameters.size(); i++) {
            code.load(1 + 2 * i, Type.LONG_TYPE);
            code.cast(Type.LONG_TYPE, parameters.get(i));
        }
        code.iconst(0);
        code.iconst(0);
        code.load(1 + 2 * MOST_ARGUMENTS, Signatures.REGISTERS);
        Signatures.invoke(code, image, function);
        Type result = Signatures.result(image.type(function));
        if (result.getSize() == 0) {
            code.lconst(0);
        } else {
            code.cast(result, Type.LONG_TYPE);
        }
        code.areturn(Type.LONG_TYPE);
        code.visitMaxs(0, 0);
    }
}
