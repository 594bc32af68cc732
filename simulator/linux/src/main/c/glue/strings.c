/* What lib/vsprintf.c would give, had it not the network and the file systems to print as well. */
#include <linux/ctype.h>
#include <linux/slab.h>

int vsnprintf(char *buffer, size_t size, const char *format, va_list arguments)
{
	return sim_format(buffer, size, format, arguments);
}

int snprintf(char *buffer, size_t size, const char *format, ...)
{
	int length;

	WITH_ARGUMENTS(format, length = vsnprintf(buffer, size, format, arguments));
	return length;
}

int scnprintf(char *buffer, size_t size, const char *format, ...)
{
	size_t length;

	WITH_ARGUMENTS(format, length = vsnprintf(buffer, size, format, arguments));
	return size ? min(length, size - 1) : 0;
}

int sprintf(char *buffer, const char *format, ...)
{
	int length;

	WITH_ARGUMENTS(format, length = vsnprintf(buffer, INT_MAX, format, arguments));
	return length;
}

/* A va_list is a plain pointer here, so it can be used twice. */
char *kvasprintf(gfp_t flags, const char *format, va_list arguments)
{
	size_t size = vsnprintf(NULL, 0, format, arguments) + 1;
	char *text = kmalloc(size, flags);

	if (text)
		vsnprintf(text, size, format, arguments);
	return text;
}

char *skip_spaces(const char *text)
{
	while (isspace(*text))
		text++;
	return (char *)text;
}
