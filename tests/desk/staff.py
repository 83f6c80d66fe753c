from django.contrib.auth.models import Group, User

from desk.roles import create_roles


def staff(role=None, **fields):
    """With no role, a member of staff who may do nothing."""
    create_roles()
    user = User.objects.create_user(f"user{User.objects.count()}", is_staff=True, **fields)
    user.groups.set(Group.objects.filter(name=role))
    return user
