package dev.kvmsim.plugin;

import dev.kvmsim.scenario.BadInput;
import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.FieldVisitor;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Label;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;

/** Refuses a class that makes a {@link HostUse}, and has each of its loops call {@link LoopLimit}. */
final class PluginVerifier extends ClassVisitor {
    private String file;

    private PluginVerifier(ClassWriter writer, String file) {
        super(Opcodes.ASM9, writer);
        this.file = file;
    }

    /** Returns the class to load, or throws {@link BadInput}. */
    static byte[] vet(String name, byte[] bytes, String shownAs) {
        ClassWriter writer = new ClassWriter(0);
        try {
            new ClassReader(bytes).accept(new PluginVerifier(writer, shownAs), 0);
            return writer.toByteArray();
        } catch (IllegalArgumentException | IndexOutOfBoundsException e) {
            throw new BadInput(shownAs, name + " is not a class that can be read; compile it for Java 21");
        }
    }

    @Override
    public void visitSource(@Nullable String source, @Nullable String debug) {
        file = source != null && file.endsWith(".jar") ? file + ": " + source : file;
        super.visitSource(source, debug);
    }

    @Override
    public FieldVisitor visitField(
            int access, String name, String descriptor, @Nullable String signature, @Nullable Object value) {
        if ((access & Opcodes.ACC_VOLATILE) != 0) {
            throw refusal(0, "the volatile field " + name, HostUse.ORDERING);
        }
        return super.visitField(access, name, descriptor, signature, value);
    }

    @Override
    public MethodVisitor visitMethod(
            int access, String name, String descriptor, @Nullable String signature, String @Nullable [] exceptions) {
        return new Body(
                super.visitMethod(access, name, descriptor, signature, exceptions),
                (access & Opcodes.ACC_SYNCHRONIZED) == 0 ? null : name);
    }

    private BadInput refusal(int line, String what, HostUse use) {
        return new BadInput(file + (line > 0 ? ":" + line : ""), what + " is refused: " + use.reason);
    }

    private final class Body extends MethodVisitor {
        private final @Nullable String synchronizedMethod;
        private final Set<Label> passed = new HashSet<>();
        private int line;

        Body(MethodVisitor writer, @Nullable String synchronizedMethod) {
            super(Opcodes.ASM9, writer);
            this.synchronizedMethod = synchronizedMethod;
        }

        @Override
        public void visitLineNumber(int number, Label start) {
            line = number;
            refuseIfSynchronized();
            super.visitLineNumber(number, start);
        }

        @Override
        public void visitEnd() {
            refuseIfSynchronized();
            super.visitEnd();
        }

        private void refuseIfSynchronized() {
            if (synchronizedMethod != null) {
                throw refusal(line, "the synchronized method " + synchronizedMethod, HostUse.MONITOR);
            }
        }

        @Override
        public void visitInsn(int opcode) {
            if (opcode == Opcodes.MONITORENTER) {
                throw refusal(line, "synchronized", HostUse.MONITOR);
            }
            super.visitInsn(opcode);
        }

        @Override
        public void visitMethodInsn(int opcode, String owner, String name, String descriptor, boolean ofInterface) {
            checkCall(owner, name, descriptor);
            super.visitMethodInsn(opcode, owner, name, descriptor, ofInterface);
        }

        @Override
        public void visitInvokeDynamicInsn(String name, String descriptor, Handle bootstrap, Object... arguments) {
            for (Object argument : arguments) {
                if (argument instanceof Handle method) {
                    checkCall(method.getOwner(), method.getName(), method.getDesc());
                }
            }
            super.visitInvokeDynamicInsn(name, descriptor, bootstrap, arguments);
        }

        private void checkCall(String owner, String name, String descriptor) {
            String type = owner.substring(owner.lastIndexOf('/') + 1);
            HostUse.ofCall(owner, name, descriptor).ifPresent(use -> {
                throw refusal(line, (name.equals("<init>") ? "new " + type : type + "." + name) + "()", use);
            });
        }

        @Override
        public void visitLabel(Label label) {
            passed.add(label);
            super.visitLabel(label);
        }

        @Override
        public void visitJumpInsn(int opcode, Label target) {
            if (passed.contains(target)) {
                super.visitMethodInsn(Opcodes.INVOKESTATIC, Type.getInternalName(LoopLimit.class), "tug", "()V", false);
            }
            super.visitJumpInsn(opcode, target);
        }
    }
}
