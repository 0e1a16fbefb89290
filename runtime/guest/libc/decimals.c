#include "guest/libc/decimals.h"

#include "guest/libc/reals.h"
#include "guest/memory/shared.h"

uint64_t decimal_bits(Decimal decimal, uint32_t size) {
    const Real digits = decimal.is_negative ? -(Real)decimal.digits : (Real)decimal.digits;
    const Real power = whole_power(10, decimal.exponent < 0 ? -decimal.exponent : decimal.exponent);
    const Real value = digits == 0            ? digits
                       : decimal.exponent < 0 ? digits / power
                                              : digits * power;
    const float narrow = (float)value;
    const double wide = (double)value;
    return size == sizeof narrow ? bytes_get(&narrow, size) : bytes_get(&wide, sizeof wide);
}

uint64_t decimal_next_argument(va_list *arguments) {
    const double real = va_arg(*arguments, double);
    return bytes_get(&real, sizeof real);
}
