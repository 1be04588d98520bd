from fastapi import APIRouter

router = APIRouter(tags=["off_book"])
