#!/bin/bash
# Removes lbq-xl, and leaves your workbooks. Double-click it.
exec /bin/bash "$(dirname "$0")/scripts/macos.sh" remove
