import ast
import importlib

PUBLIC = ("rrapfw", "rrapfw.reliability", "rrapfw.kernels", "rrapfw.tables")


def test_built_in_plugins_use_only_the_public_api(root):
    files = [*root.glob("plugins/*/*.py"), *root.glob("problems/*/*.py")]
    assert len(files) > 40
    for file in files:
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("rrapfw"):
                if node.module.split(".")[0] != file.parent.name:
                    assert node.module in PUBLIC, file
                    assert {alias.name for alias in node.names} <= set(importlib.import_module(node.module).__all__), (
                        file
                    )
            elif isinstance(node, ast.Import):
                assert all(alias.name in PUBLIC or not alias.name.startswith("rrapfw") for alias in node.names), file
